"""The job ``vision``."""
