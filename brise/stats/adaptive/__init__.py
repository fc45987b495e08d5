"""The adaptive test, kept as it was released for those who call it. Nothing else builds on it."""
