"""``geoproj serve``: pygeoapi's application, with our plugins and a guard in front.

Each ``*_routes`` module takes some of pygeoapi's views, and overrides the points at which one
breaks a standard or a released reply. docs/reference/server.md lists those points.
"""
