"""The job ``economy``."""
