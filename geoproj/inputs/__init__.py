"""Tables and layers to checked types. Labels are checked here, once."""
