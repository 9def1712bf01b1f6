"""`keycomp evaluate --budgets`: each result's uncertainty from its unified Vickers budget."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace

from keycomp.cli.reading import DECIMAL_MARKS, content_of
from keycomp.errors import UsageError
from metrology import Measurand, Result
from sheets.cells.headings import key
from sheets.errors import SheetError, quoted


def with_budgets(
    args: argparse.Namespace, measurands: Sequence[Measurand]
) -> tuple[Measurand, ...]:
    if args.budgets is None:
        if args.uncertainties != "declared":
            message = f"--uncertainties {args.uncertainties} has no effect without --budgets FILE."
            print(f"keycomp: {message}", file=sys.stderr)
        return tuple(measurands)
    from sheets.budget_table import read_budgets  # no one else should wait for it to load

    try:
        mark = DECIMAL_MARKS.get(args.decimal_mark)
        table = read_budgets(content_of(args.budgets), encoding=args.encoding, decimal_mark=mark)
        budgets = {key(budget.name): budget.evaluate() for budget in table.budgets}
    except SheetError as error:
        raise UsageError(f"{args.budgets}: {error}") from None

    names = {key(f"{r.participant} {m.name}") for m in measurands for r in m.results}
    used = {name: budget for name, budget in budgets.items() if name in names and budget.unified}
    rule = "a unified Vickers budget, named by laboratory and measurand, as in “PTB 240 HV1”"
    if not used:
        raise UsageError(f"{args.budgets}: no budget belongs to a result. Each must be {rule}.")
    for budget in (budget for name, budget in budgets.items() if name not in used):
        message = f"{quoted(budget.name)} is skipped: only {rule}, is used."
        print(f"keycomp: {args.budgets}: {message}", file=sys.stderr)

    def budgeted(result: Result, measurand: Measurand) -> Result:
        if budget := used.get(key(f"{result.participant} {measurand.name}")):
            return replace(result, unified_u=budget.u, unified_U=budget.U_with_bias)
        return result

    return tuple(replace(m, results=tuple(budgeted(r, m) for r in m.results)) for m in measurands)
