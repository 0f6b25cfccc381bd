"""What a title means, and the values under it."""
