"""Somebody's own workbook, read as cells and formulas. Nothing in it is executed or fetched."""
