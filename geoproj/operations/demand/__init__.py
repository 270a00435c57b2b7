"""The job ``demand``."""
