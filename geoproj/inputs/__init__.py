"""Turn tables and layers into the package's types. Labels are checked here, once."""
