"""A book of policies, each at its own duration, valued together."""
