from typing import Any

from django.db import migrations, models


def mark_imported(apps: Any, schema_editor: object) -> None:
    """Every imported k of 1 has counted as a standard uncertainty, and still does."""
    results = apps.get_model("participants", "Result").objects
    imported = results.exclude(place_in_table=None)
    imported.filter(coverage_factor__regex=r"^1(\.0*)?$").update(is_standard=True)


class Migration(migrations.Migration):
    dependencies = [("participants", "0007_limit")]

    operations = [
        migrations.AddField(
            model_name="result",
            name="is_standard",
            field=models.BooleanField(default=False),
        ),
        migrations.RunPython(mark_imported, migrations.RunPython.noop),
    ]
