"""Decides which of our lines each of their columns is.

Columns that equal a line are matched first. One that differs is then put in the place of the line
that it might be, and is taken for it if their later columns come to agree. What is left goes by
its heading. Each choice changes what our formulas give, so the search goes round until it is still.
"""
