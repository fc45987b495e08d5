"""From files and settings to a result, with its checks and its meaning in words."""
