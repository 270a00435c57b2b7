"""Demographic building blocks: array arithmetic that every method shares."""
