"""The job ``report``."""
