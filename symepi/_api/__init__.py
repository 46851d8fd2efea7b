"""The three uses, put together from the other parts, for Python callers and the command."""
