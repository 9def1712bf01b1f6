"""Does the method matter?"""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.authentication import user_of
from evaluation.charts.methods import methods_chart
from evaluation.evaluations import board_for
from evaluation.trials import trial_for
from evaluation.views.dashboard import board_context
from evaluation.views.plotly_js import draws_charts
from metrology import METHODS, MeasurandOutcome
from reports.evaluated import method_label


@draws_charts
def methods(request: HttpRequest, pk: int, measurand_id: int) -> HttpResponse:
    role, board = board_for(user_of(request), pk)
    item, left_out = board.item(measurand_id), request.GET.getlist("without")
    trial = trial_for(board, item, left_out)
    verdicts = [{row.name: row for row in outcome.participants} for outcome in trial.outcomes]
    context = {
        "item": item,
        "series": board.series_of(item),
        "trial": trial,
        "left_out": left_out,
        "chart": methods_chart(item, trial),
        "methods": [(method_label(o.method), o, _remark(o)) for o in trial.outcomes],
        "laboratories": [
            (result, influence, [rows.get(result.participant) for rows in verdicts])
            for result, influence in zip(item.inputs.results, trial.influences, strict=True)
        ],
    }
    return render(request, "evaluation/methods.html", board_context(role, board) | context)


def _remark(outcome: MeasurandOutcome) -> str:
    """What this method cannot do with these data, or else when it suits."""
    about_method = (
        *("too-few-results", "not-evaluable", "not-positive-definite", "not-converged"),
        *("correlation-not-honoured", "subset-not-unique", "criterion-cannot-fail", "no-scatter"),
    )
    caveats = " ".join(f.message for f in outcome.findings if f.code in about_method)
    return caveats or (METHODS[outcome.method].summary if outcome.method in METHODS else "")
