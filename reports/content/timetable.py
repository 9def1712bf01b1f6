"""The circulation: a table for each loop, and beneath it whatever several rounds share."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from metrology.findings import listed
from reports.content.citing import keyed
from reports.content.narrator import in_tense
from reports.content.parts import day, table
from reports.document import Part, Text, cite, rich
from reports.dossier import Dossier, Turn
from reports.presentation.phrases import prose, spelled

LONGEST_IN_TABLE = 100  # characters of a remark
_DATES = ("Planned start", "Planned end", "Results due", "Received", "Measured", "Dispatched")


def has_news(turn: Turn) -> bool:
    """Whether the timetable has anything to say of it."""
    return bool(any(_dates(turn, is_plan=True)) or turn.note or turn.skips or turn.loop)


def circulation(dossier: Dossier) -> Iterator[Part]:
    """The order of the rounds, with their dates."""
    yield from prose("timetable.introduction", *_overview(dossier))
    about = defaultdict(list)
    for turn in dossier.turns:
        for remark in filter(None, [_scope(turn, dossier), turn.note]):
            about[remark].append(turn)
    beside, beneath = defaultdict(list), defaultdict(list)
    for remark, sharing in about.items():
        if len(sharing) == 1 and len(remark) <= LONGEST_IN_TABLE:
            beside[sharing[0].number].append(remark)
        else:
            beneath[_rounds(sharing, len(dossier.turns))].append(remark)

    loops = defaultdict(list)
    for turn in dossier.turns:
        remarks = " ".join(beside[turn.number])
        dates = _dates(turn, dossier.is_plan)
        loops[turn.loop].append([str(turn.number), turn.laboratory, *dates, remarks])
    for loop, rows in loops.items():
        caption = f"Timetable of loop {loop}" if loop else "Timetable"
        columns = ["Round", "Laboratory", *_DATES, "Remark"]
        yield from keyed("timetable.table", table(caption, columns, [rows]))
    shared = (f"{rounds}: {' '.join(said)}" for rounds, said in beneath.items())
    yield from prose("timetable.remarks", *shared)


def _overview(dossier: Dossier) -> Iterator[Text]:
    turns, past = dossier.turns, not dossier.is_plan
    loops = {turn.loop for turn in turns}
    if dossier.imported:
        yield rich("The rounds of measurements are listed in {}.", cite("timetable.table"))
    else:
        text = f"The schedule [comprised|comprises] {spelled(len(turns), 'round')} of measurements"
        if len(loops) > 1:
            text += f" in {spelled(len(loops), 'loop')}"
        yield rich(in_tense(text + ", as shown in {}.", past), cite("timetable.table"))
        first = turns[0].laboratory
        if len(loops) == 1 and len(turns) > 2 and turns[-1].laboratory == first:
            yield rich(in_tense("It [began|begins] and [ended|ends] at {}.", past), first)
    dated = [turn.measured for turn in turns if turn.measured]
    if dated:
        start, end = min(days[0] for days in dated), max(days[-1] for days in dated)
        period = f"on {day(start)}" if start == end else f"between {day(start)} and {day(end)}"
        which = "measurements"
        if len(dated) < len(dossier.sheets):
            which += " whose dates were reported"
        yield f"The {which} were made {period}."


def _dates(turn: Turn, is_plan: bool) -> list[str]:
    due = turn.due if is_plan and turn.due != turn.ends else None
    planned = [day(date) for date in (turn.starts, turn.ends, due)]
    measured = " to ".join(map(day, turn.measured))
    return [*planned, day(turn.received), measured, day(turn.dispatched)]


def _scope(turn: Turn, dossier: Dossier) -> str:
    """By whichever list is shorter."""
    if not turn.skips:
        return ""
    past = not dossier.is_plan
    if turn.measures == ():
        return in_tense("No result [was|is] reported.", past)
    skipped, measured = _named(turn.skips, dossier), _named(turn.measures or (), dossier)
    if 0 < len(measured) < len(skipped):
        verb = in_tense("[was|is]" if len(measured) == 1 else "[were|are]", past)
        return f"Only {listed(measured)} {verb} measured."
    return in_tense("No measurement [was|is] made for ", past) + f"{listed(skipped)}."


def _named(measurands: Sequence[str], dossier: Dossier) -> list[str]:
    """An artefact's name stands for all of its measurands."""
    given = set(measurands)
    whole = {
        name: f"the {dossier.artefact} {block.name}"
        for block in dossier.blocks
        if len(block.measurands) > 1 and given.issuperset(block.measurands)
        for name in block.measurands
    }
    return list(dict.fromkeys(whole.get(name, name) for name in measurands))


def _rounds(turns: Sequence[Turn], of: int) -> str:
    if len(turns) == of > 1:
        return "All rounds"
    labs = list(dict.fromkeys(turn.laboratory for turn in turns))
    numbers = listed([str(turn.number) for turn in turns])
    rounds = f"Rounds {numbers}" if len(turns) > 1 else f"Round {numbers}"
    return f"{rounds} ({listed(labs)})" if len(labs) < 4 else rounds
