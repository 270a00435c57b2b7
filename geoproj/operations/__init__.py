"""One module per user job, and the registry that describes them all."""
