"""Files as people keep them, read into values or into an error that names the cell."""
