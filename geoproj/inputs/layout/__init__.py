"""Tables as people have them: any layout of counts by area, year, sex and age, made tidy.

``sheets`` gives a file's cells as text, and ``layout`` finds its headings. ``body`` reads their
columns with ``words``, and ``cells`` labels each number. ``areas`` keeps one level, and ``counts``
checks and tidies them.
"""
