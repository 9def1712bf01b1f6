"""Users, sign-in, API tokens and e-mail."""
