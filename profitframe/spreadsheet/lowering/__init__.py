"""Excel's many ways of referring to cells, rewritten for one cell at a time into a few."""
