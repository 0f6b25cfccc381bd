"""Workbooks as tables of cells: .xlsx, .xls and .ods, each read in one way at every size."""
