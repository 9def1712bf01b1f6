from dataclasses import replace

import pytest
from GTC import set_correlation, ureal

from metrology import CorrelatedLink, ImpossibleInput, LinkingLaboratory

PARENT = [(100.4, 0.5), (99.1, 0.8), (100.0, 0.4), (100.9, 1.0)]
HERE = [(50.2, 0.6), (49.5, 0.7), (51.0, 0.9)]
R = [0.7, 0.4]
WEIGHTED = [u**-2 / sum(u**-2 for _, u in PARENT) for _, u in PARENT]


def propagated(weights):
    """Both comparisons' results and the KCRV, as GTC's uncertain numbers."""
    x, y = ([ureal(*row, independent=False) for row in rows] for rows in (PARENT, HERE))
    for i, r in enumerate(R):
        set_correlation(r, x[i], y[i])
    return x, y, sum(w * x_i for w, x_i in zip(weights, x, strict=True))


def link(kcrv, weight=None):
    labs = (LinkingLaboratory(f"L{i}", *PARENT[i], r=r, weight=weight) for i, r in enumerate(R))
    return CorrelatedLink(tuple(labs), kcrv=kcrv.x, u_kcrv=kcrv.u, parent="K1")


@pytest.fixture
def here(table):
    return lambda link, **more: table(*zip(*HERE, strict=True), link=link, **more)


@pytest.mark.parametrize(("weights", "stated"), [(WEIGHTED, None), ([0.25] * 4, 0.25)])
def test_agrees_with_gtc(run, here, weights, stated):
    x, y, kcrv = propagated(weights)
    first, second = x[0] - y[0], x[1] - y[1]
    delta = (first / first.v + second / second.v) / (1 / first.v + 1 / second.v)

    outcome = run(here(link(kcrv, stated)))
    assert (outcome.method, outcome.findings) == ("correlated-link", ())
    assert (outcome.link.participant, outcome.link.parent) == ("L0 and L1", "K1")
    for step, peer in zip(
        outcome.link.steps, [kcrv, first, second, delta, kcrv - delta], strict=True
    ):
        assert (step.value, step.u) == pytest.approx((peer.x, peer.u))
    assert (outcome.reference.value, outcome.reference.u) == pytest.approx((step.value, step.u))
    for row, d in zip(outcome.participants, [x[0], x[1], y[2] + delta], strict=True):
        assert (row.d, row.u_d) == pytest.approx(((d - kcrv).x, (d - kcrv).u))
    assert outcome.link.consistency.chi2 == pytest.approx(
        (first - second).x ** 2 / (first - second).v
    )


def test_an_excluded_laboratory_does_not_link(run, here, found):
    x, y, kcrv = propagated(WEIGHTED)
    outcome = run(here(link(kcrv), excluded=[1]))
    d = y[1] + (x[0] - y[0]) - kcrv
    assert (outcome.participants[1].d, outcome.participants[1].u_d) == pytest.approx((d.x, d.u))
    assert outcome.link.consistency is None
    assert [f.participant for f in found(outcome, "link-doubtful")] == ["L1"]


def test_offsets_that_disagree_make_it_doubtful(run, table, found):
    outcome = run(table([50, 55, 51], 0.5, link=link(propagated(WEIGHTED)[2])))
    assert outcome.link.used
    assert (
        "offsets of the linking laboratories disagree" in found(outcome, "link-doubtful")[0].message
    )


@pytest.mark.parametrize(
    ("laboratory", "cause"),
    [
        (LinkingLaboratory("PTB", 100, 0.6), "no linking laboratory has an included result"),
        (LinkingLaboratory("L0", 100, 0.6, r=1), "a correlation of 1"),
        (LinkingLaboratory("L0", 100, 2, weight=1), "its variance is not positive"),
    ],
)
def test_a_refused_link_falls_back_to_the_method(run, here, found, laboratory, cause):
    measurand = here(CorrelatedLink((laboratory,), kcrv=100, u_kcrv=0.2))
    outcome = run(measurand, "median")
    assert outcome.reference == run(replace(measurand, link=None), "median").reference
    assert (outcome.method, outcome.link.used) == ("median", False)
    assert cause in found(outcome, "link-refused")[0].message


@pytest.mark.parametrize(
    ("names", "more", "message"),
    [
        ("", {}, "no linking laboratory"),
        ("AA", {}, "A links 2 times"),
        ("A", {"r": 1.1}, "between −1 and 1"),
        ("A", {"weight": 25}, "between 0 and 1"),
    ],
)
def test_impossible_input(names, more, message):
    with pytest.raises(ImpossibleInput, match=message):
        CorrelatedLink(tuple(LinkingLaboratory(n, 1, 1, **more) for n in names), kcrv=1, u_kcrv=0.5)
