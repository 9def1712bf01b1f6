class UsageError(Exception):
    """Bad input or a bad setting. The command prints this one message and exits with 2."""
