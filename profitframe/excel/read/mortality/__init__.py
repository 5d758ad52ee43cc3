"""Mortality tables as they are published.

A file becomes a `Publication`: every reading that it offers, such as each sex, year or part. The
settings `mortality_column` and `select_rows` then choose one, or the user is asked to.
"""
