"""One country's profile: its codes, its mesh, and the defaults fitted to its data."""
