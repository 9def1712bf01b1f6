"""A round's data sheet as a workbook: `writer` makes it, and `reader` takes it back."""
