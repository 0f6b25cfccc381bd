"""One value, as people write it."""
