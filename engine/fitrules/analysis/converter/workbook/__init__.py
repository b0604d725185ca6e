"""A design as one workbook."""
