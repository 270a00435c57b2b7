"""A regular package, or the `tests` that pygeoapi 0.21 installs would shadow it."""
