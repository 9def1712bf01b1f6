"""Which loops a laboratory's one degree of equivalence is from, as every table states it."""

from metrology.findings import listed
from metrology.outcome import AcrossLoops, Combined


def loops_used(row: Combined, across: AcrossLoops) -> str:
    """Such as “A and B”, or “B (excluded in A)”."""
    remark = remark_on_loops(row, across)
    return f"{listed(row.loops)} ({remark})" if remark else listed(row.loops)


def remark_on_loops(row: Combined, across: AcrossLoops) -> str:
    """Empty where it uses all of the laboratory's loops, and is as linked as the others."""
    remarks = []
    is_linked = any(loop in across.linked for loop in row.loops)
    if across.linked and not is_linked:
        remarks.append("not linked")
    if row.excluded_in:
        remarks.append(f"excluded in {listed(row.excluded_in)}")
    if row.apart_in:
        remarks.append(f"other reference in {listed(row.apart_in)}")
    return "; ".join(remarks)


def notes_on_loops(across: AcrossLoops) -> list[str]:
    """Sentences for beneath the table, where it has such remarks."""
    notes = []
    if any(row.excluded_in for row in across.participants):
        notes.append("A result that the pilot excluded is not used if the laboratory has another.")
    if any(row.apart_in for row in across.participants):
        notes.append("Only loops that refer to the same reference are combined.")
    unlinked = [loop for loop in across.loops if loop not in across.linked]
    if across.linked and any(row.loops[0] in unlinked for row in across.participants):
        notes.append(
            "A laboratory that is not linked is compared with the reference value of its own "
            "loop, and not with that of the parent comparison."
        )
    return notes


def judged_across(across: AcrossLoops | None, loop: str | None) -> set[str]:
    """The laboratories whose published DoE is not the one that they have in this loop."""
    return {row.name for row in across.participants if row.loops != (loop,)} if across else set()
