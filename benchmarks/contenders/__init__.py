"""Each module has `prepare(rates)`, which gives a function that returns the NPV by scenario."""
