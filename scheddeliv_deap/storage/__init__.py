"""Run folders and checkpoints: what a run stores, as plain data."""
