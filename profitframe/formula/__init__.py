"""The formula language: its syntax, its expression tree and its functions."""
