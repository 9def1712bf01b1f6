from dataclasses import fields, replace
from functools import cached_property

from django.db import models

from comparisons.expected import Expected, usual_for
from comparisons.models.comparison import Comparison
from metrology.hardness.scales import Scale, parse_scale
from web.columns import as_float, optional_number


class Block(models.Model):
    """A travelling standard."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="blocks")
    position = models.PositiveIntegerField(default=0)
    name = models.CharField(max_length=200)
    nominal = optional_number()
    scales = models.JSONField(default=list, blank=True)
    unit = models.CharField(max_length=200, blank=True)  # where there is no scale to give it
    serial = models.CharField(max_length=200, blank=True)
    maker = models.CharField(max_length=200, blank=True)
    grid_rows = models.PositiveSmallIntegerField(default=0)
    grid_columns = models.PositiveSmallIntegerField(default=0)
    reference_indents = models.BooleanField(default=False)
    # By name, and none in a comparison of one loop. When another artefact of its loop is
    # replaced, it travels on in the new loop too.
    loops = models.JSONField(default=list, blank=True)
    set_points = models.JSONField(default=list, blank=True)  # numbers, as text
    set_point_unit = models.CharField(max_length=200, blank=True, default="")
    is_deviation = models.BooleanField(default=False)

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def loop(self) -> str:
        return str(self.loops[0]) if self.loops else ""


class Measurand(models.Model):
    """What a laboratory reports once: artefact × scale or set point × condition, or an indent.

    The same level in several loops has a row for each, as in “1 mm (A)” and “1 mm (B)”. They share
    their `joint_name`, and are evaluated together.
    """

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="measurands")
    block = models.ForeignKey(
        Block, models.CASCADE, null=True, blank=True, related_name="measurands"
    )  # a table's measurands have none
    position = models.PositiveIntegerField(default=0)
    name = models.TextField()
    level = models.TextField(blank=True, default="")  # the name without its loop, where it has one
    scale = models.CharField(max_length=200, blank=True)
    condition = models.CharField(max_length=200, blank=True)
    is_reference_indent = models.BooleanField(default=False)
    unit = models.CharField(max_length=200, blank=True)
    nominal = optional_number()
    method = models.CharField(max_length=40, blank=True)  # in place of the protocol's
    sigma_pt = models.CharField(max_length=200, blank=True, default="")  # likewise
    loops = models.JSONField(default=list, blank=True)  # as its artefact's
    set_point = optional_number()
    set_point_unit = models.CharField(max_length=200, blank=True, default="")
    is_deviation = models.BooleanField(default=False)  # from the nominal value, in the same unit

    reading_assumed = models.JSONField(default=list, blank=True)  # in an imported table

    # Where the protocol states them. U is the expanded uncertainty.
    value_min = optional_number()
    value_max = optional_number()
    U_min = optional_number()
    U_max = optional_number()

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def loop(self) -> str:
        """The loop that its artefact set out in."""
        return str(self.loops[0]) if self.loops else ""

    @property
    def joint_name(self) -> str:
        """What it shares with the same level in other loops."""
        return self.level or self.name

    def set_name(self, joint_name: str, *, with_loop: bool) -> None:
        """The only way to name it."""
        self.level = joint_name if with_loop else ""
        self.name = f"{joint_name} ({self.loop})" if with_loop else joint_name

    def travels_in(self, loop: str) -> bool:
        return loop in self.loops or not self.loops

    @property
    def expected(self) -> Expected:
        """What the protocol states, and for the rest what a hardness scale implies."""
        scale = None if self.is_deviation else self.hardness_scale
        stated = {field.name: as_float(getattr(self, field.name)) for field in fields(Expected)}
        limits = {name: limit for name, limit in stated.items() if limit is not None}
        return replace(usual_for(scale, as_float(self.nominal)), **limits)

    @property
    def terms(self) -> str:
        """What the protocol states of it beyond its name, in words."""
        terms = [f"deviation from nominal{self.unit and ' in '}{self.unit}"] * self.is_deviation
        for what, least, greatest in (
            ("value", self.value_min, self.value_max),
            ("U", self.U_min, self.U_max),
        ):
            limits = (("from", least), ("up to", greatest))
            if stated := [f"{word} {limit:f}" for word, limit in limits if limit is not None]:
                terms.append(" ".join([what, "expected", *stated, self.unit]).strip())
        if self.sigma_pt:
            terms.append(f"σ_pt {self.sigma_pt}")
        return ", ".join(terms)

    @cached_property
    def hardness_scale(self) -> Scale | None:
        """The scale of the reported value. A reference indent's is a length, so it has none."""
        return None if self.is_reference_indent else parse_scale(self.scale)

    @property
    def family(self) -> str:
        return self.hardness_scale.family if self.hardness_scale else ""

    @property
    def has_sizes(self) -> bool:
        """Its hardness follows from the diagonal or the diameter of an indentation."""
        return self.family in ("vickers", "brinell")

    @property
    def series(self) -> str:
        """The name of the group that this is charted with. A group shares one unit."""
        if self.is_reference_indent:
            return f"{self.scale} reference indents"
        if self.set_point is not None and self.block:
            return " ".join(filter(None, [self.block.name, self.scale, self.condition]))
        return " ".join(filter(None, [self.scale or self.unit, self.condition])) or "All measurands"
