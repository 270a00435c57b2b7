"""The job ``map``."""
