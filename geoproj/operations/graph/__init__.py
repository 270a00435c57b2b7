"""The job ``graph``."""
