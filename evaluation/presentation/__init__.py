"""An evaluation arranged for reading. Nothing here computes a result or knows HTML."""
