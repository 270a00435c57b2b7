"""The job ``project``."""
