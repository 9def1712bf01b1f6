"""The pilot's set-up, in sections. Each is one page and one API route, saved as a whole."""
