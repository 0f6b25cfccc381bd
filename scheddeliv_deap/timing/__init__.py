"""The time graph: a plan with its times, and the only compiled code that knows the rules."""
