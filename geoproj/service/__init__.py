"""The job queue and store behind pygeoapi. Only ``web`` knows HTTP routes."""
