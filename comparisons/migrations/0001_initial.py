from decimal import Decimal

import django.core.serializers.json
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import web.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Comparison",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", models.CharField(max_length=100)),
                ("title", models.CharField(blank=True, max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("key", "Key comparison"),
                            ("supplementary", "Supplementary comparison"),
                            ("pilot-study", "Pilot study"),
                        ],
                        default="key",
                        max_length=20,
                    ),
                ),
                (
                    "phase",
                    models.CharField(
                        choices=[
                            ("planning", "Planning"),
                            ("measuring", "Measuring"),
                            ("evaluating", "Evaluating"),
                            ("draft-a", "Draft A"),
                            ("draft-b", "Draft B"),
                            ("final", "Final"),
                        ],
                        default="planning",
                        max_length=20,
                    ),
                ),
                ("notes", models.TextField(blank=True)),
                ("simulated", models.BooleanField(default=False)),
                ("requires_second_factor", models.BooleanField(default=False)),
                ("created", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Block",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=200)),
                ("nominal", web.columns.TypedNumber(blank=True, null=True)),
                ("scales", models.JSONField(blank=True, default=list)),
                ("unit", models.CharField(blank=True, max_length=200)),
                ("serial", models.CharField(blank=True, max_length=200)),
                ("maker", models.CharField(blank=True, max_length=200)),
                ("grid_rows", models.PositiveSmallIntegerField(default=0)),
                ("grid_columns", models.PositiveSmallIntegerField(default=0)),
                ("reference_indents", models.BooleanField(default=False)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="blocks",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Measurand",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(default=0)),
                ("name", models.TextField()),
                ("scale", models.CharField(blank=True, max_length=200)),
                ("condition", models.CharField(blank=True, max_length=200)),
                ("is_reference_indent", models.BooleanField(default=False)),
                ("unit", models.CharField(blank=True, max_length=200)),
                ("nominal", web.columns.TypedNumber(blank=True, null=True)),
                ("method", models.CharField(blank=True, max_length=40)),
                (
                    "block",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="measurands",
                        to="comparisons.block",
                    ),
                ),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="measurands",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Parameter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(default=0)),
                ("name", models.CharField(max_length=200)),
                ("unit", models.CharField(blank=True, max_length=200)),
                ("nominal", web.columns.TypedNumber(blank=True, null=True)),
                ("tolerance", web.columns.TypedNumber(blank=True, null=True)),
                ("upper_limit", models.BooleanField(default=False)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="parameters",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Participation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(default=0)),
                ("acronym", models.CharField(max_length=200)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("country", models.CharField(blank=True, max_length=200)),
                ("is_pilot", models.BooleanField(default=False)),
                ("accepted_at", models.DateTimeField(blank=True, null=True)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="participations",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(max_length=254)),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contacts",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "participation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contacts",
                        to="comparisons.participation",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Protocol",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("preset", models.CharField(default="general", max_length=20)),
                ("conditions", models.JSONField(blank=True, default=list)),
                ("instructions", models.TextField(blank=True)),
                ("readings", models.PositiveSmallIntegerField(default=0)),
                ("discard", models.PositiveSmallIntegerField(default=0)),
                ("readings_required", models.BooleanField(default=False)),
                ("budget_required", models.BooleanField(default=False)),
                ("temperature", web.columns.TypedNumber(blank=True, null=True)),
                ("temperature_tolerance", web.columns.TypedNumber(blank=True, null=True)),
                ("method", models.CharField(default="weighted-mean", max_length=40)),
                ("k", web.columns.TypedNumber(default=Decimal("2"))),
                ("mean_uncertainty", models.CharField(default="scatter", max_length=20)),
                ("outliers", models.CharField(default="keep", max_length=20)),
                ("drift", models.CharField(default="nobody", max_length=20)),
                ("uncertainties", models.CharField(default="declared", max_length=20)),
                ("use_links", models.BooleanField(default=True)),
                ("dark_uncertainty", models.CharField(default="include", max_length=20)),
                ("seed", models.PositiveBigIntegerField(default=1)),
                (
                    "comparison",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="protocol",
                        to="comparisons.comparison",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(default=0)),
                ("starts", models.DateField(blank=True, null=True)),
                ("ends", models.DateField(blank=True, null=True)),
                ("due", models.DateField(blank=True, null=True)),
                ("received_on", models.DateField(blank=True, null=True)),
                ("dispatched_on", models.DateField(blank=True, null=True)),
                ("note", models.CharField(blank=True, max_length=200)),
                ("version", models.PositiveIntegerField(default=0)),
                ("submitted_at", models.DateTimeField(blank=True, null=True)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rounds",
                        to="comparisons.comparison",
                    ),
                ),
                (
                    "may_change",
                    models.ManyToManyField(
                        blank=True, related_name="+", to="comparisons.measurand"
                    ),
                ),
                (
                    "participation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rounds",
                        to="comparisons.participation",
                    ),
                ),
                (
                    "skips",
                    models.ManyToManyField(
                        blank=True, related_name="+", to="comparisons.measurand"
                    ),
                ),
                (
                    "withdrawn",
                    models.ManyToManyField(
                        blank=True, related_name="+", to="comparisons.measurand"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Reservation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fields", models.JSONField(default=list)),
                (
                    "measurand",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reservations",
                        to="comparisons.measurand",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reservations",
                        to="comparisons.round",
                    ),
                ),
            ],
            options={
                "ordering": ["round__position", "measurand__position"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("at", models.DateTimeField()),
                ("actor", models.CharField(max_length=254)),
                ("action", models.CharField(max_length=40)),
                ("summary", models.TextField()),
                ("reason", models.TextField(blank=True)),
                (
                    "detail",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("everyone", "Everyone"),
                            ("laboratory", "Laboratory"),
                            ("pilot", "Pilot"),
                        ],
                        max_length=20,
                    ),
                ),
                ("about", models.BigIntegerField(blank=True, null=True)),
                ("changes_inputs", models.BooleanField(default=False)),
                ("hash", models.CharField(max_length=64)),
                (
                    "comparison",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="comparisons.comparison",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("comparison"), models.F("number"), name="one_event_per_number"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="participation",
            constraint=models.UniqueConstraint(
                models.F("comparison"),
                condition=models.Q(("is_pilot", True)),
                name="one_pilot_per_comparison",
            ),
        ),
        migrations.AddConstraint(
            model_name="reservation",
            constraint=models.UniqueConstraint(
                models.F("round"), models.F("measurand"), name="one_reservation"
            ),
        ),
    ]
