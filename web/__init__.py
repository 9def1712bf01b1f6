"""What every application shares: refusals, typed numbers, entry forms and API conventions."""
