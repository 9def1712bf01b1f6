"""The application's wiring: settings, URLs, the Celery app, the command line and the demo."""

__version__ = "0.3.0"
