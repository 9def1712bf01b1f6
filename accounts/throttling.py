from django.core.cache import caches
from rest_framework.throttling import UserRateThrottle


class ApiThrottle(UserRateThrottle):
    """Counts in this process's memory: the shared cache would make every request a write."""

    cache = caches["process"]
