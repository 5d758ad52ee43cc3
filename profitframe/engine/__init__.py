"""Models, the order in which their lines are worked out, and the back ends that do the work."""
