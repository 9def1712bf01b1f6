"""The bilateral comparison that shows whether a corrective action was effective."""

from collections import defaultdict
from collections.abc import Mapping
from math import log
from typing import Any

from accounts.models import User
from comparisons import access
from comparisons.creation import create_comparison
from comparisons.events import EventKind, locked, record
from comparisons.invitations import add_contact
from comparisons.models import Comparison, Participation
from comparisons.permissions import Right
from comparisons.setup.details import IdentifierSerializer
from editions.actions.bilateral import reduce_to_bilateral
from editions.actions.listing import action_for, follow_up_seen_by
from editions.actions.models import CorrectiveAction
from evaluation.models import Link
from evaluation.presentation.board import Board
from evaluation.setup.links import LINKS
from evaluation.setup.parents import offered_evaluation
from metrology.display.digits import Judged
from participants.cmcs.claims import store_claims
from participants.cmcs.entries import StatedCmc
from participants.cmcs.scopes import Scope, Scopes
from participants.cmcs.standing import standing_claims
from web.fields import NamedOrId, Text, flag
from web.refusals import Invalid, Refusal, WrongPhase
from web.validation import Data, validated


def linking_laboratories(context: Mapping[str, Any]) -> list[Participation]:
    """The others that have a DoE for each of the action's measurands, the most suitable first.

    Those that are equivalent in all come first: the pilot, and then the one with the smallest U(d).
    """
    action: CorrectiveAction = context["action"]
    comparison = action.participation.comparison
    evaluation = offered_evaluation(comparison)
    assert evaluation  # an action exists only after an edition
    board, wanted = Board(evaluation), {measurand.pk for measurand in action.measurands.all()}
    levels = board.evaluated.levels(item for item in board.items if item.facts.id in wanted)
    does: dict[int | None, list[Judged]] = defaultdict(list)
    for level in levels:
        for row in level.rows:
            if row.numbers.en is not None:
                does[board.laboratory_ids.get(row.name)].append(row.numbers)

    def unsuitability(lab: Participation) -> tuple[float, bool, float]:
        worst = max([1.0, *(abs(doe.en or 0.0) for doe in does[lab.pk])])
        return worst, not lab.is_pilot, sum(log(doe.U_d or 1.0) for doe in does[lab.pk])

    others = comparison.participations.filter(withdrawn_at=None).exclude(pk=action.participation_id)
    return sorted((lab for lab in others if len(does[lab.pk]) == len(levels)), key=unsuitability)


class FollowUpSerializer(IdentifierSerializer):
    identifier = Text("Identifier of the follow-up", max_length=100)
    linking_laboratory = NamedOrId(
        "Linking laboratory",
        linking_laboratories,
        default=None,
        allow_null=True,
        style={"hint": "The most suitable"},
        help_text="Its DoE here gives the link, so it should be equivalent in these measurands.",
    )
    invite = flag("Add the contacts of both laboratories now", default=True)


def free_identifier(role: access.Role) -> str:
    """The parent's with a number after it, as in “CCM.H-K1.1”."""
    taken = {comparison.identifier.casefold() for comparison in access.comparisons_of(role.user)}
    stem, number = role.comparison.identifier[:94], 1
    while f"{stem}.{number}".casefold() in taken:
        number += 1
    return f"{stem}.{number}"


def start_follow_up(action: CorrectiveAction, data: Any, *, by: User) -> Comparison:
    """The user's laboratory is its pilot, and measures only if it is one of the two."""
    with locked(action.participation.comparison):
        role, action = action_for(by, action.pk)
        role.require(Right.START_FOLLOW_UP)
        if action.follow_up_id:
            raise WrongPhase("This corrective action has a follow-up comparison already.")
        clean = validated(FollowUpSerializer, data, user=by, action=action)
        linking = clean["linking_laboratory"] or _most_suitable(action)
        follow_up = create_comparison(_details(role, clean["identifier"]), by=by)
        reduce_to_bilateral(follow_up, action, linking)
        _link(follow_up, action, linking, by)
        for original in (linking, action.participation):
            lab = follow_up.participations.get(acronym=original.acronym)
            _carry_claims(original, lab, by)  # first, or its contacts would be told of an entry
            if clean["invite"]:
                _add_contacts(original, lab, by)
        _tie(role, action, follow_up)
    return follow_up


def set_follow_up(
    role: access.Role, action: CorrectiveAction, follow_up: Comparison | bool | None
) -> None:
    """Inside `locked`: name an existing comparison or none. True starts one, if there is none."""
    if isinstance(follow_up, bool):
        if not action.follow_up_id:
            action.follow_up = start_follow_up(action, {}, by=role.user)
    elif follow_up != follow_up_seen_by(role.user, action):
        role.require(Right.START_FOLLOW_UP)
        _tie(role, action, follow_up)


def _tie(role: access.Role, action: CorrectiveAction, follow_up: Comparison | None) -> None:
    """The event does not name it, since not each of its readers may see it."""
    action.follow_up = follow_up
    action.save(update_fields=["follow_up"])
    kind = EventKind.FOLLOWED_UP if follow_up else EventKind.ACTION_CHANGED
    detail = {"corrective_action": action.pk}
    record(role.comparison, kind, by=role.user, about=action.participation, detail=detail)


def _most_suitable(action: CorrectiveAction) -> Participation:
    if suitable := linking_laboratories({"action": action}):
        return suitable[0]
    raise Invalid(
        {
            "linking_laboratory": "No other laboratory has a DoE for all these measurands. "
            "Divide the corrective action, or set up the comparison and its link yourself."
        }
    )


def _details(role: access.Role, identifier: str) -> Data:
    parent = role.comparison
    return {
        "identifier": identifier or free_identifier(role),
        "title": "Bilateral follow-up comparison",
        "kind": parent.kind,
        "simulated": parent.simulated,
        "requires_second_factor": parent.requires_second_factor,
        "copy_of": parent.identifier,
        "pilot": role.participation.acronym,
    }


def _link(
    follow_up: Comparison, action: CorrectiveAction, linking: Participation, by: User
) -> None:
    parent = action.participation.comparison
    common = {"participant": linking.acronym, "parent_comparison": parent.identifier}
    rows = []
    for name in action.measurand_names:
        rows.append(common | {"measurand": name, "parent_measurand": name})
    try:
        LINKS.save(follow_up, {"offset": rows}, by=by)
    except Invalid as invalid:
        reason = next(iter(invalid.errors.values()))
        raise Refusal(f"Nothing was stored, because the link cannot be made. {reason}") from invalid
    links = Link.objects.filter(measurand__comparison=follow_up)
    if links.exclude(source__comparison=parent).exists():
        raise WrongPhase(f"You have two comparisons named {parent}. Rename one of them first.")


def _add_contacts(original: Participation, lab: Participation, by: User) -> None:
    lab.address, lab.telephone = original.address, original.telephone
    lab.save(update_fields=["address", "telephone"])
    for contact in original.contacts.exclude(email=by.email):
        add_contact(lab, contact.email, by=by, name=contact.name)


def _carry_claims(original: Participation, lab: Participation, by: User) -> None:
    """The follow-up tests the same CMCs. What the laboratory stated itself remains its own."""
    before, scopes = Scopes.of(original.comparison), Scopes.of(lab.comparison)
    levels, claims, own = {m.joint_name for m in scopes.measurands}, {}, set()
    for (_, pk), standing in standing_claims(original.comparison, original).items():
        level = before.by_id[pk].joint_name
        if level in levels and standing.cmc and standing.former_unit is None:
            claims[Scope(level)] = StatedCmc(standing.cmc, standing.identifier)
            if not standing.on_behalf:
                own.add(level)
    with locked(lab.comparison):
        store_claims(lab, claims, scopes, by=by, detail={"all_its_own": len(own) == len(claims)})
        measurands = [m for m in scopes.measurands if m.joint_name in own]
        lab.cmc_claims.filter(measurand__in=measurands).update(on_behalf=False)
