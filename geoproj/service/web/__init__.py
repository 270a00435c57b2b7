"""``geoproj serve``: pygeoapi's catalogue of processes, with our own routes for jobs and layers.

pygeoapi's handlers for those cannot validate, stream, refuse with Retry-After or add a collection
while running, and they rewrite ``<`` in users' text.
"""
