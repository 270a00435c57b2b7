"""The page's words. ``{0}`` stands for a value that its script fills in."""

from geoproj.service.workbench.words import exploring, finishing, starting

WORDS = starting.WORDS | exploring.WORDS | finishing.WORDS
