"""The pilot's request that a laboratory check a result."""
