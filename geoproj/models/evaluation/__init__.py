"""Measures of how well a method did against later censuses."""
