"""The facade: `Basis`, and what its methods return.

pandas, SciPy, llvmlite and matplotlib are imported where they are first needed, so that a plain run
starts quickly.
"""
