"""A name that `compare` imports until it has moved to `Evaluation.settle`."""

evaluate_carefully = None
