"""Plans by rule, to measure a search against."""
