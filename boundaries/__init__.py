"""Data only: the synthetic demo region and code tables."""
