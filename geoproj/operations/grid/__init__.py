"""The job ``grid``."""
