import pytest

from metrology import Measurand, Result, Settings, evaluate_measurand


@pytest.fixture(scope="session")
def table():
    """A measurand whose laboratories are L0, L1, …"""

    def table(x, u=1.0, *, dof=None, excluded=(), **more):
        def each(column):
            return column if hasattr(column, "__len__") else [column] * len(x)

        results = (
            Result(f"L{i}", float(x_i), float(u_i), dof=dof_i, included=i not in excluded)
            for i, (x_i, u_i, dof_i) in enumerate(zip(x, each(u), each(dof), strict=True))
        )
        return Measurand("m", tuple(results), **more)

    return table


@pytest.fixture(scope="session")
def run():
    def run(measurand, method="weighted-mean", **settings):
        return evaluate_measurand(measurand, Settings(method=method, **settings))

    return run


@pytest.fixture(scope="session")
def found():
    """An outcome's findings that have this code."""
    return lambda outcome, code: [f for f in outcome.findings if f.code == code]
