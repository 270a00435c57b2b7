"""Files and data frames, in and out. Labels are checked here, once."""
