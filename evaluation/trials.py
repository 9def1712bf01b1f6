"""“What if?” on an evaluation's frozen inputs. A trial changes no record."""

from collections.abc import Iterable

from evaluation.presentation.board import Board, Item
from metrology import ImpossibleInput, MethodComparison, compare_methods, without
from web.refusals import Invalid


def trial_for(board: Board, item: Item, left_out: Iterable[str] = ()) -> MethodComparison:
    try:
        return compare_methods(without(item.inputs, left_out), board.evaluation.settings)
    except ImpossibleInput as error:
        raise Invalid({"without": str(error)}) from error
