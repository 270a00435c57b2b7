"""Public data from the internet, as files that the commands take."""
