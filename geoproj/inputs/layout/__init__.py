"""Tables as people have them: any layout of counts by area, year, sex and age, made tidy.

``layout`` finds a sheet's headings. ``body`` reads their columns with ``words``, and ``cells``
labels each number. ``areas`` keeps one level, and ``counts`` checks and tidies them.
"""
