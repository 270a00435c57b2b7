"""The engine and its steps, the methods that feed it, and what is laid over their results."""
