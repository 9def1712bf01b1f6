"""The pilot's pages."""
