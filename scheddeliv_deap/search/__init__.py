"""Compiled pricing and search, on arrays."""
