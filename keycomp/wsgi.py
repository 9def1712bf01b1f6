"""The WSGI application. Each process that serves it also sees to jobs and e-mail."""

from django.core.wsgi import get_wsgi_application

import keycomp.celery  # noqa: F401 (names the settings, and connects tasks to the broker)

application = get_wsgi_application()

from evaluation.jobs import dispatcher  # noqa: E402 (needs the applications loaded)
from keycomp import chores  # noqa: E402

dispatcher.start()
chores.start()
