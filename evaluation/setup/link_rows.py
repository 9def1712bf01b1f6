"""One row of each kind of link: what the pilot types, and the link that it makes."""

import math
from collections.abc import Iterable
from functools import cached_property
from statistics import mean
from typing import ClassVar

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons.setup.section import laboratories_in, measurands_in
from evaluation.models import Link
from evaluation.setup.parent_figures import ParentFigures
from evaluation.setup.parents import parent_evaluation
from evaluation.setup.taking import link_columns
from metrology import CorrelatedLink, LinkingLaboratory, OffsetLink, Reported, SameBlocksLink
from metrology.inputs import Link as AnyLink
from web.columns import as_float
from web.fields import Coefficient, Named, Number, Text, flag
from web.refusals import Refusal
from web.validation import Data, Strict, suggest

DOE = ("deviation", "expanded_uncertainty")
RESULT_AND_KCRV = ("parent_value", "U_parent_value", "kcrv", "U_kcrv")


class LinkRowSerializer(Strict):
    method: ClassVar[str]

    measurand = Named("Measurand", measurands_in)
    participant = Named("Linking laboratory", laboratories_in, source="participation")
    parent_comparison = Text("Parent comparison", source="parent")

    @staticmethod
    def build(links: list[Link]) -> AnyLink:
        """The link that one measurand's rows make."""
        raise NotImplementedError


class OffsetLinkSerializer(LinkRowSerializer):
    """Give d with U(d), or the result and the KCRV with their U, or a parent's measurand."""

    method = "offset-link"

    deviation = Number("d in the parent")
    expanded_uncertainty = Number("U(d)", positive=True)
    parent_value = Number("or result in the parent")
    U_parent_value = Number("U(result)", positive=True)
    kcrv = Number("KCRV")
    U_kcrv = Number("U(KCRV)", negative=False)
    parent_evaluation = serializers.IntegerField(read_only=True, allow_null=True)
    d_in_parent_evaluation = Number("Copied d, in our unit", read_only=True)
    U_in_parent_evaluation = Number("Copied U(d), in our unit", read_only=True)
    parent_measurand = Text(
        "or measurand on this server",
        max_length=500,
        help_text="Its figures are copied when you save, and converted to our unit. They are those "
        "that the parent issued last, or else those of its latest evaluation.",
    )

    def validate(self, attrs: Data) -> Data:
        ways = [names for names in (DOE, RESULT_AND_KCRV) if _any_given(attrs, names)]
        if len(ways) + bool(attrs["parent_measurand"]) != 1:
            raise ValidationError(
                "Give one of three: d with U(d), the result and the KCRV with their U, "
                "or a measurand of a parent on this server."
            )
        _require_all(attrs, ways[0] if ways else ())
        return attrs if ways else attrs | self._from_parent(attrs)

    def _from_parent(self, attrs: Data) -> Data:
        name, lab = attrs["parent_measurand"], attrs["participation"].acronym
        figures = self._figures_of(attrs["parent"])
        if (level := figures.published.get(name)) is None:
            cure = suggest(name, list(figures.published))
            raise ValidationError({"parent_measurand": f"The parent has no “{name}”. {cure}"})
        if (doe := level.doe_of(lab)) is None:
            raise ValidationError(
                {"participant": f"{lab} has no degree of equivalence for {name} there."}
            )
        if (power := level.power_to(attrs["measurand"])) is None:
            obstacle = level.obstacle_to(attrs["measurand"])
            cure = "Correct the unit, or empty this cell and type d and U(d) in our unit."
            raise ValidationError({"parent_measurand": f"{obstacle} {cure}"})
        numbers, origin = link_columns(figures, level, doe.scaled(power))
        return numbers | origin

    def _figures_of(self, identifier: str) -> ParentFigures:
        """Read once for all rows, which so take the same evaluation."""
        if identifier not in self._parents:
            user, child = self.context["user"], self.context["comparison"]
            try:
                evaluation = parent_evaluation(user, identifier, child)
            except Refusal as refusal:
                raise ValidationError({"parent_comparison": refusal.message}) from refusal
            self._parents[identifier] = ParentFigures(evaluation)
        return self._parents[identifier]

    @cached_property
    def _parents(self) -> dict[str, ParentFigures]:
        return {}

    @staticmethod
    def build(links: list[Link]) -> OffsetLink:
        link = links[0]
        name, figures, parent = link.participation.acronym, link.figures, link.parent
        if _any_given(figures, DOE):
            return OffsetLink(name, *(float(figures[n]) for n in DOE), parent=parent)
        value, U_value, kcrv, U_kcrv = (float(figures[n]) for n in RESULT_AND_KCRV)
        return OffsetLink.from_parent_result(
            name, value=value, U_value=U_value, kcrv=kcrv, U_kcrv=U_kcrv, parent=parent
        )


class SameBlocksLinkSerializer(LinkRowSerializer):
    method = "same-blocks-link"

    kcrv = Number("KCRV", required=True)
    u_kcrv = Number("u(KCRV)", negative=False, required=True)
    correction = Number(
        "Δ", required=True, help_text="The result in the parent minus the result now."
    )
    u_correction = Number("u(Δ)", negative=False)
    s_parent = Number("or S in the parent", negative=False)
    s_now = Number("S now", negative=False)
    u_in_parent = Number("u in the parent", positive=True, required=True)
    inferred = flag("u in the parent is inferred")
    deviation = Number(
        "d in the parent", help_text="If you give this DoE, the laboratory keeps it."
    )
    expanded_uncertainty = Number("U(d)", positive=True)

    def validate(self, attrs: Data) -> Data:
        if (attrs["u_correction"] is not None) == _any_given(attrs, ("s_parent", "s_now")):
            raise ValidationError(
                {"u_correction": "Give either this or the standard deviations S."}
            )
        _require_all(attrs, DOE if _any_given(attrs, DOE) else ())
        return attrs

    @staticmethod
    def build(links: list[Link]) -> SameBlocksLink:
        link = links[0]
        name, figures = link.participation.acronym, link.figures
        # u²(Δ) = S₁² + S₂², and 2S² where only one is known.
        known = [float(figures[n]) ** 2 for n in ("s_parent", "s_now") if figures[n] is not None]
        u_correction = math.sqrt(2 * mean(known)) if known else figures["u_correction"]
        return SameBlocksLink(
            name,
            kcrv=float(figures["kcrv"]),
            u_kcrv=float(figures["u_kcrv"]),
            correction=float(figures["correction"]),
            u_correction=float(u_correction),
            u_in_parent=float(figures["u_in_parent"]),
            inferred=figures["inferred"],
            reported=Reported(str(figures["kcrv"])),
            parent_doe=OffsetLinkSerializer.build(links) if _any_given(figures, DOE) else None,
            parent=link.parent,
        )


class CorrelatedLinkSerializer(LinkRowSerializer):
    """One row for each linking laboratory of a measurand."""

    method = "correlated-link"

    kcrv = Number("KCRV", required=True)
    u_kcrv = Number("u(KCRV)", negative=False, required=True)
    parent_value = Number("Result in the parent", required=True)
    u_in_parent = Number("u in the parent", positive=True, required=True)
    weight = Coefficient("Weight in the KCRV", negative=False, help_text="Default: u²(KCRV)/u².")
    correlation = Coefficient(
        "ρ",
        required=True,
        help_text="This is the correlation between the laboratory's two results.",
    )

    def validate(self, attrs: Data) -> Data:
        measurand = attrs["measurand"].pk
        if self.is_repeat("laboratory", measurand, attrs["participation"].pk):
            raise ValidationError(
                {"participant": "This laboratory links here already; keep one row."}
            )
        same_kcrv = self.is_repeat("kcrv", measurand, attrs["kcrv"], attrs["u_kcrv"])
        if self.is_repeat(measurand) and not same_kcrv:
            raise ValidationError(
                {"kcrv": "Give the same KCRV and u as in this measurand's first row."}
            )
        return attrs

    @staticmethod
    def build(links: list[Link]) -> CorrelatedLink:
        laboratories = (
            LinkingLaboratory(
                link.participation.acronym,
                float(link.figures["parent_value"]),
                float(link.figures["u_in_parent"]),
                r=float(link.figures["correlation"]),
                weight=as_float(link.figures["weight"]),
                reported=Reported(str(link.figures["parent_value"])),
            )
            for link in links
        )
        kcrv, u_kcrv = (float(links[0].figures[name]) for name in ("kcrv", "u_kcrv"))
        parent, typed = links[0].parent, Reported(str(links[0].figures["kcrv"]))
        return CorrelatedLink(
            tuple(laboratories), kcrv=kcrv, u_kcrv=u_kcrv, parent=parent, reported=typed
        )


def _any_given(values: Data, names: Iterable[str]) -> bool:
    return any(values.get(name) is not None for name in names)


def _require_all(values: Data, names: Iterable[str]) -> None:
    if missing := {name: "This field is also required." for name in names if values[name] is None}:
        raise ValidationError(missing)
