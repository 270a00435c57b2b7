"""The engine's side of the QGIS plugin: its manifest, its zip, and the process that it runs."""
