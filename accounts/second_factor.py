"""The second factor: codes from an authenticator app, with recovery codes in reserve."""

from allauth.mfa.models import Authenticator

from accounts.models import User


def has_second_factor(user: User) -> bool:
    return Authenticator.objects.filter(user_id=user.pk, type=Authenticator.Type.TOTP).exists()


def remove_second_factor(user: User) -> None:
    """The operator's help for someone who has lost both the app and the recovery codes."""
    Authenticator.objects.filter(user_id=user.pk).delete()
