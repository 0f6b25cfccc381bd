"""One run: its settings, the generation loop, stopping, and the result."""
