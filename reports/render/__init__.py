"""A `Document` as a file."""
