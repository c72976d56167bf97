"""The documents of a field survey."""
