"""Ending a run early. The engine checks the limits."""
