"""The search on the extended model: the same state, moves and schedules, priced with the optional fields."""
