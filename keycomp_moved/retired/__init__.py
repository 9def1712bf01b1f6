"""Released functions that a new evaluation no longer calls. `table.py` has their old paths."""
