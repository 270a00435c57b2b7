"""The job ``zones``."""
