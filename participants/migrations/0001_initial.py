import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import web.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("comparisons", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField()),
                ("reason", models.TextField(blank=True)),
                ("submitted_at", models.DateTimeField()),
                ("on_behalf", models.BooleanField(default=False)),
                ("sha256", models.CharField(max_length=64)),
                ("fingerprint", models.CharField(max_length=64)),
                (
                    "readings_as",
                    models.CharField(
                        choices=[
                            ("value", "Hardness values"),
                            ("mm", "Diagonals or diameters in mm"),
                            ("um", "Diagonals or diameters in µm"),
                        ],
                        default="value",
                        max_length=10,
                    ),
                ),
                ("measured_on", models.DateField(blank=True, null=True)),
                ("temperature_before", web.columns.TypedNumber(blank=True, null=True)),
                ("temperature_after", web.columns.TypedNumber(blank=True, null=True)),
                ("parameters", web.columns.TypedJSON(default=list)),
                ("machine", models.CharField(blank=True, max_length=200)),
                ("indenter", models.CharField(blank=True, max_length=200)),
                ("magnification", models.CharField(blank=True, max_length=200)),
                ("numerical_aperture", web.columns.TypedNumber(blank=True, null=True)),
                ("remarks", models.TextField(blank=True)),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="comparisons.round",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["version"],
            },
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("not_measured", models.BooleanField(default=False)),
                ("value", web.columns.TypedNumber(blank=True, null=True)),
                ("expanded_uncertainty", web.columns.TypedNumber(blank=True, null=True)),
                ("coverage_factor", web.columns.TypedNumber(blank=True, null=True)),
                ("dof", web.columns.TypedNumber(blank=True, null=True)),
                ("measured_on", models.DateField(blank=True, null=True)),
                ("numerical_aperture", web.columns.TypedNumber(blank=True, null=True)),
                ("readings", web.columns.TypedJSON(default=list)),
                ("discard", models.PositiveSmallIntegerField(default=0)),
                ("non_uniformity", web.columns.TypedNumber(blank=True, null=True)),
                ("budget", web.columns.TypedJSON(default=list)),
                ("unified_budget", web.columns.TypedJSON(default=list)),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="comparisons.measurand",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="results",
                        to="participants.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["measurand__position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Original",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("filename", models.CharField(max_length=255)),
                ("content_type", models.CharField(max_length=100)),
                ("content", models.BinaryField()),
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="original",
                        to="participants.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("data", models.JSONField()),
                ("saved_at", models.DateTimeField(auto_now=True)),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="drafts",
                        to="comparisons.round",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(models.F("round"), models.F("user"), name="one_draft")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                models.F("round"), models.F("version"), name="one_row_per_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.UniqueConstraint(
                models.F("submission"), models.F("measurand"), name="one_result"
            ),
        ),
    ]
