"""Templates, live result workbooks and reports."""
