from evaluation.drafts.models import Edition


def order_for_edition(edition: Edition) -> None:
    """Freeze what an edition's files say, and queue them. Call it in the issuing transaction."""
