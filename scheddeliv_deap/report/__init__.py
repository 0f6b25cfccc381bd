"""A result for people to see: plots, and the HTML page."""
