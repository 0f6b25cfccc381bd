"""Planning again during the day: what has happened, what is left, and what has changed."""
