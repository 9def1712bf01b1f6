"""Making a comparison out of a results table."""
