"""A planner's changes, laid over a baseline that they leave untouched."""
