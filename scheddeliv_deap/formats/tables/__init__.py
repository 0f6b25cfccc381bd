"""A planner's tables, from CSV files, Excel workbooks and DataFrames."""
