"""The sections of the set-up that only the evaluation needs."""
