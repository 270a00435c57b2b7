"""Every word that a user reads is a message: an id with arguments, put into words at the edge.

Write ``_("it has {count:,} rows", len(rows))``. The English template is the id, and the arguments
fill its fields in the order in which they first appear. ``{--base-year}`` stands for an option and
``{@convert --year}`` for one of another job, which each front end names in its own way.
"""

from geoproj.i18n.messages import Doubt, Language, Message, Words, _, option, worded

__all__ = ["Doubt", "Language", "Message", "Words", "_", "option", "worded"]
