"""The drivers' and operators' lists, and the files that a run writes of them."""
