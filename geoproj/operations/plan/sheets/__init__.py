"""The sheets of a plan's workbook."""
