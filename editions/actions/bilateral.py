"""Reducing a fresh copy of a comparison to two laboratories, one loop and a few measurands."""

from decimal import Decimal

from comparisons.models import Block, Comparison, Measurand, Participation, Round
from comparisons.reservations import reserve_fields
from comparisons.setup.derivation import Key, derive, update_parameters
from editions.actions.models import CorrectiveAction

# These concern the parent's laboratories or loops, or would keep the link from being used.
_NOT_INHERITED = ("reference_laboratory", "loops", "pilot", "use_links")


def reduce_to_bilateral(copy: Comparison, action: CorrectiveAction, linking: Participation) -> None:
    """The linking laboratory measures before and after the other, which shows any drift."""
    copy.rounds.all().delete()
    wanted = _keep_measurands(copy, action)
    _reset_settings(copy)

    labs = {lab.acronym: lab for lab in copy.participations.all()}
    first, second = labs[linking.acronym], labs[action.participation.acronym]
    copy.participations.exclude(pk__in=[first.pk, second.pk, copy.pilot.pk]).delete()
    unwanted = list(copy.measurands.exclude(pk__in=[measurand.pk for measurand in wanted]))
    for position, lab in enumerate([first, second, first]):
        round = Round.objects.create(comparison=copy, participation=lab, position=position)
        round.skips.set(unwanted)
    reserve_fields(copy)


def _keep_measurands(copy: Comparison, action: CorrectiveAction) -> list[Measurand]:
    """Those of the action. Others remain only where an artefact's settings imply them."""
    names, by_level = action.measurand_names, dict[str, Measurand]()
    for measurand in copy.measurands.select_related("block"):
        if measurand.joint_name in names:
            by_level.setdefault(measurand.joint_name, measurand)
    wanted = list(by_level.values())

    protocol, scales = copy.protocol, set(copy.measurands.values_list("scale", flat=True))
    conditions = {measurand.condition for measurand in wanted}
    protocol.conditions = [name for name in protocol.conditions if name in conditions]
    protocol.save(update_fields=["conditions"])
    copy.blocks.exclude(pk__in=[m.block_id for m in wanted if m.block_id]).delete()
    blocks = list(copy.blocks.all())
    for block in blocks:
        _narrow(block, [measurand for measurand in wanted if measurand.block_id == block.pk])

    implied = derive(blocks, protocol.conditions)
    for measurand in copy.measurands.all():
        if measurand in wanted or Key.of(measurand) in implied:
            measurand.loops = []
            measurand.set_name(measurand.joint_name, with_loop=False)
            measurand.save()
        else:
            measurand.delete()
    update_parameters(copy, scales, [key.scale for key in implied])
    return wanted


def _narrow(block: Block, wanted: list[Measurand]) -> None:
    points = {measurand.set_point for measurand in wanted}
    block.scales = [scale for scale in block.scales if scale in {m.scale for m in wanted}]
    block.set_points = [point for point in block.set_points if Decimal(point) in points]
    block.reference_indents = any(measurand.is_reference_indent for measurand in wanted)
    block.loops = []
    block.serial = ""  # the values of the parent's artefacts are known, so it needs others
    block.save()


def _reset_settings(copy: Comparison) -> None:
    protocol = copy.protocol
    for name in _NOT_INHERITED:
        protocol.chosen.pop(name, None)
    if protocol.chosen.get("method") == "given":  # the link gives the reference value
        del protocol.chosen["method"]
    if protocol.chosen.get("drift") == "linear":  # a line requires three rounds of one laboratory
        protocol.chosen["drift"] = "everyone"
    protocol.save(update_fields=["chosen"])
    copy.measurands.filter(method="given").update(method="")
