"""Reading and writing workbooks. Nothing outside this folder knows a spreadsheet library."""
