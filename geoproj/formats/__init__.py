"""Bytes to tables, layers and rasters, and back. Nothing here knows demography."""
