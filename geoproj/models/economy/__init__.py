"""A population-economy model of prefectures, whose two blocks are solved together each period.

``population.py`` and ``production.py`` hold the blocks' equations, under the paper's numbers.
"""
