"""The job ``plan``."""
