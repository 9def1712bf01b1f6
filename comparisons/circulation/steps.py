"""A laboratory's own rounds: receive the artefacts, measure, submit, and send them on."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.urls import reverse

from comparisons.access import Role
from comparisons.circulation.models import Movement
from comparisons.circulation.movements import Standing, standing
from comparisons.circulation.organiser import organiser_steps
from comparisons.circulation.timeline import latest_moved
from comparisons.circulation.ways import origin, way_onward
from comparisons.deadlines import has_begun
from comparisons.loops import route_of
from comparisons.models import Phase, Round
from comparisons.permissions import Right
from comparisons.schedule import expected
from comparisons.todo import Roles, State, Step, Topic


def steps(roles: Roles) -> Iterator[Step]:
    """Those of each role's own rounds, until Draft A."""
    blind = [pk for pk, role in roles.items() if not role.comparison.is_issued]
    if not blind:
        return
    found = Round.objects.filter(comparison__in=blind)
    reporting = set(expected(found).values_list("pk", flat=True))
    ordered = found.select_related("participation").order_by("comparison_id", "position")
    movements = Movement.objects.filter(round__in=found).exclude(kind=Movement.Kind.RECEIVED)
    moved = standing(movements.select_related("recipient"))
    for pk, group in groupby(ordered, lambda round: round.comparison_id):
        role, rounds = roles[pk], list(group)
        if role.participation.pilots and role.comparison.phase == Phase.PLANNING:
            continue
        for round in rounds:
            round.comparison = role.comparison
        if role.has(Right.SEND_ITEMS) and role.comparison.phase == Phase.MEASURING:
            yield from organiser_steps(role, [r for r in rounds if r.pk in reporting], moved)
        own: list[Step] = []
        for round in filter(role.owns, rounds):
            sender = "" if round.has_movement else _sender_to(round, rounds, moved)
            own += _Turn(role, round, rounds, reporting, sender).steps()
        if role.participation.pilots:  # it may have a round after each participant's
            coming = [step for step in own if step.state is State.LATER]
            own = [step for step in own if step.is_task] + coming[:1]
        yield from own


@dataclass(frozen=True)
class _Turn:
    role: Role
    round: Round
    rounds: list[Round]  # all of the comparison
    reporting: set[int]  # the rounds that have something to report
    sender: str  # from whom the artefacts are on their way

    def steps(self) -> list[Step]:
        """A participant sees its whole path, and any other only its tasks and submissions."""
        submit = list(self._submit())
        path = [*self._receive(), *self._measure(), *submit, *self._send_on()]
        lab = self.role.participation
        if lab.withdrawn_at or lab.pilots:
            return [step for step in path if step.is_task or step in submit]
        return path

    def _step(self, state: State, text: str) -> Step:
        return Step(self.role, Topic.OWN_ROUND, state, text)

    def _movement(self, state: State, text: str, action: str, due: date | None = None) -> Step:
        url = reverse("circulation", args=[self.round.comparison_id])
        return Step(self.role, Topic.OWN_ROUND, state, text, action, url, due)

    @property
    def _phase(self) -> str:
        return self.role.comparison.phase

    @property
    def _for_round(self) -> str:
        """A proficiency test's participant has no use for the number of its only round."""
        if not self.role.knows_everyone and len(self.role.participation.rounds.all()) == 1:
            return ""
        return f" for round {self.round.number}"

    @property
    def _has_come(self) -> bool:
        """Not every laboratory records a movement, so the dates and the results count too."""
        round = self.round
        if self._phase == Phase.PLANNING:
            return False
        if self._phase != Phase.MEASURING or round.has_movement or self.sender:
            return True
        if self.role.comparison.is_simultaneous:
            return not round.starts or has_begun(round.starts)
        before = [r for r in self.rounds if r.loop == round.loop and r.position < round.position]
        if all(r.submitted for r in before if r.pk in self.reporting):
            return True
        if round.starts:
            return has_begun(round.starts)
        return not any(map(self.role.owns, before))

    def _receive(self) -> Iterator[Step]:
        round = self.round
        if round.received_on:
            yield self._step(State.DONE, f"You received {round.artefacts} on {round.received_on}.")
        elif self._phase == Phase.EVALUATING or round.dispatched_on:
            return
        elif self.sender and self._phase == Phase.MEASURING:
            text = f"{self.sender} has sent you {round.artefacts}."
            yield self._movement(State.TASK, text, "Record the receipt")
        elif not round.submitted and (sender := origin(round, self.rounds)):
            text = f"Receive {round.artefacts} from {sender}."
            if round.starts:
                text += f" Your round begins on {round.starts}."
            if self._phase == Phase.PLANNING:
                yield self._step(State.LATER, text)
            else:
                yield self._movement(State.WAITING, text, "Record the receipt")

    def _measure(self) -> Iterator[Step]:
        round = self.round
        if round.submitted:
            yield self._step(State.DONE, f"You have measured {round.artefacts}.")
        elif round.pk in self.reporting and self._phase != Phase.EVALUATING:
            state = State.OPEN if self._has_come else State.LATER
            text = f"Measure {round.artefacts} as the protocol describes."
            link = "Open your round", round.get_absolute_url()
            yield Step(self.role, Topic.OWN_ROUND, state, text, *link)

    def _submit(self) -> Iterator[Step]:
        role, round = self.role, self.round
        if round.submitted:
            text = f"You have submitted your results{self._for_round}."
            link = "See your results", round.get_absolute_url()
            yield Step(role, Topic.OWN_ROUND, State.DONE, text, *link)
            return
        if round.pk not in self.reporting:
            return
        text = f"Submit your results{self._for_round}."
        if self._phase == Phase.PLANNING:
            yield self._step(State.LATER, text)
        elif not role.refusal_to_submit(round):
            state = State.TASK if self._has_come else State.LATER
            link = "Enter results", reverse("enter-results", args=[round.pk])
            yield Step(role, Topic.OWN_ROUND, state, text, *link, round.deadline)

    def _send_on(self) -> Iterator[Step]:
        round = self.round
        if round.dispatched_on:
            yield self._step(State.DONE, f"You sent {round.artefacts} on {round.dispatched_on}.")
            return
        way = way_onward(round, self.rounds)
        if not way or self._phase == Phase.EVALUATING:
            return
        text = f"Send {round.artefacts} {way}."
        task = self._movement(State.TASK, text, "Record the dispatch", round.ends)
        if round.received_on and self._phase == Phase.MEASURING:
            yield task
        elif not round.submitted:
            yield self._step(State.LATER, text)
        elif round.pk in self.reporting and not self._has_moved_on():
            yield task

    def _has_moved_on(self) -> bool:
        """A later round has had the artefacts, though no dispatch was recorded."""
        round = self.round
        later = [r for r in self.rounds if r.loop == round.loop and r.position > round.position]
        return any(r.has_begun for r in later)


def _sender_to(round: Round, rounds: list[Round], moved: Standing) -> str:
    """Who has sent the artefacts to this round, as the start of a sentence; or nobody."""
    if (round.pk, Movement.Kind.SENT) in moved:
        return "The pilot"
    last = None if round.comparison.returns_to_pilot else _round_before(round, rounds, moved)
    if last and round.comparison.is_proficiency_test and not last.participation.is_pilot:
        return "The previous participant"
    return str(last.participation) if last else ""


def _round_before(round: Round, rounds: list[Round], dispatches: Standing) -> Round | None:
    """The round whose dispatch to this one is the last that was heard of the artefacts."""
    route = route_of(round)
    on_route = [r for r in rounds if r.loop in route]
    last = latest_moved(on_route)
    if last is None:
        return None
    dispatch = dispatches.get((last.pk, Movement.Kind.DISPATCHED))
    if dispatch is None or dispatch.recipient_id != round.participation_id:
        return None
    own = (r for r in on_route if r.participation == round.participation)
    to_come = [r for r in own if not r.has_movement]
    later = [r for r in to_come if r.position > last.position]
    return last if (later or to_come)[0] == round else None
