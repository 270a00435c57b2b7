"""What several jobs have in common. The ``_options`` modules import nothing heavy."""
