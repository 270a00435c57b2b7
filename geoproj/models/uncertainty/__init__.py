"""Whole paths drawn round a projection, as far off as its method has been in the past."""
