"""The job ``rates``."""
