"""A guess at the cause of a mistake. It helps a laboratory, and has no place in a draft."""


def with_hint(fact: str, hint: str, advise: bool) -> str:
    """A finding's sentence: the fact, and for a reader who is advised, the hint after it."""
    return f"{fact}; {hint}." if advise else f"{fact}."
