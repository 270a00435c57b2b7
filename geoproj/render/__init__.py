"""What people look at: maps, worksheets, the report and layer styles."""
