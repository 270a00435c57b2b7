"""The job ``smooth``."""
