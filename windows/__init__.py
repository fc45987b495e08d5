"""The download for Windows: its recipe, and its test under Wine."""
