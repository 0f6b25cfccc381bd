"""The workbooks that a planner starts from."""
