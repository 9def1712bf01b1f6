"""An evaluation with all that it rests on, as one zip file that can be checked without a server."""
