"""The event log's hash chain. Stored logs and archives depend on it, so it never changes."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

HASHED = ("number", "at", "actor", "action", "summary", "reason", "detail", "audience", "about")


def event_hash(previous_hash: str, event: Mapping[str, Any]) -> str:
    """`event` holds the fields as JSON has them."""
    text = json.dumps([previous_hash, *(event[name] for name in HASHED)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
