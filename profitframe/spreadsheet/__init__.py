"""An actuary's own spreadsheet: what its formulas say, as a model and as an audit."""
