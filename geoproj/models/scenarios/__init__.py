"""Scenarios: a planner's changes, applied to a copy of the baseline projection."""
