"""Questions asked of a case: what it earns, why, how that could change, and at what price."""
