"""A finished projection: its tables, its stored form and its exports."""
