"""What `forked.py` imports once for all its processes. None of it may read the settings."""

import gc
from importlib import import_module

from django.conf import settings

MODULES = """
    celery.app.base celery.apps.worker celery.bin.celery kombu.transport.redis psycopg pydantic.main
    django.contrib.admin django.core.management django.db.migrations.executor django.test
    django.contrib.postgres.fields fido2.server requests waitress yaml
    metrology sheets.budget_table sheets.results_table sheets.data_sheet.writer
    reports.formats reports.render.pdf reports.render.word reports.workbook openpyxl
"""

for name in MODULES.split():
    import_module(name)
assert not settings.configured
gc.freeze()
