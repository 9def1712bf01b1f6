"""Documents made from an evaluation. No Django."""
