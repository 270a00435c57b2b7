"""Prediction intervals: random paths around a projection, scaled to its method's past errors."""
