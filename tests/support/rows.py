"""The database's rows in plain SQL, which is quick enough to follow each of many steps."""

from copy import deepcopy

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction

_CONSTANT = ("auth.Permission", "contenttypes.ContentType")
_remembered = []


def rows(but=()):
    """Every row, by table. `but` has the labels of models to leave out."""
    tables = [m._meta.db_table for m in apps.get_models(True) if m._meta.label not in but]
    with connection.cursor() as cursor:
        cursor.execute("SELECT " + ", ".join(f'EXISTS (SELECT 1 FROM "{t}")' for t in tables))
        found = {}
        for table, has_rows in zip(tables, cursor.fetchone(), strict=True):
            if has_rows:
                cursor.execute(f'SELECT * FROM "{table}" ORDER BY 1')
                found[table] = cursor.fetchall()
        return found


def replayed(step, *arguments):
    """`step(*arguments)`, for what hundreds of tests begin with.

    Where it has run on the very same rows before, its rows and its result are copied instead.
    """
    before = rows(_CONSTANT)
    start = step, bool(settings.MAIL_SERVER), before
    known = [end for other, end in _remembered if other == start]
    if not known:
        made = step(*arguments)
        _remembered.append((start, (rows(_CONSTANT), deepcopy(made))))
        return made
    [(after, made)] = known
    with transaction.atomic(), connection.cursor() as cursor:
        for table in before.keys() | after.keys():
            if before.get(table) != (new := after.get(table, [])):
                cursor.execute(f'DELETE FROM "{table}"')
                for row in new:
                    marks = ", ".join(["%s"] * len(row))
                    cursor.execute(f'INSERT INTO "{table}" VALUES ({marks})', row)
    return deepcopy(made)
