"""Evaluating a comparison, and showing the result to its pilot."""
