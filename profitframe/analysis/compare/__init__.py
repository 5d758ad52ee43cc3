"""Compares a projection with someone else's spreadsheet, and names the cause of each difference."""
