"""The job ``convert``."""
