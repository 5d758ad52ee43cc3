"""From lowered cells to a model: what is needed, how it lies, what it is called, and its text."""
