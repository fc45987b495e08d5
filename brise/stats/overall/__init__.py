"""The overall test, which is this project's and not in the paper. docs/overall.md states it in full."""
