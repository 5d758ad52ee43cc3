"""Numerical tools that sit beside a projection, and know nothing of the engine."""
