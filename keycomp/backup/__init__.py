"""A whole installation in one file, which restores to SQLite or PostgreSQL in any later release."""
