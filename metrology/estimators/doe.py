"""A method's estimate, with its degrees of equivalence found as the settings ask."""

from dataclasses import replace
from functools import partial

from metrology.estimators import Estimator, Method
from metrology.estimators.bootstrap import bootstrap
from metrology.estimators.coverage import dof_of
from metrology.estimators.leave_one_out import leave_one_out
from metrology.estimators.sample import Estimate, Sample
from metrology.outcome_parts.student import student_factor
from metrology.settings import Settings


def judging(method: Method) -> Estimator:
    """For settings that the method honours."""
    return partial(_estimate, method)


def fewest_left(method: Method, settings: Settings) -> int:
    """The results that an outlier rule must leave. Of two, each is the other's reference value."""
    return method.fewest + (settings.doe == "leave-one-out" and method.fewest > 2)


def _estimate(method: Method, sample: Sample, settings: Settings) -> Estimate:
    if settings.doe == "leave-one-out":
        estimate = leave_one_out(method, sample, settings)
    elif settings.doe == "bootstrap":
        estimate = bootstrap(sample, settings)
    else:
        estimate = method.estimate(sample, settings)
    u_d = estimate.u_d
    if u_d is None:
        u_d = estimate.U_d / settings.k
        estimate = replace(estimate, u_d=u_d)
    if settings.coverage == "fixed":
        return estimate
    rows, U_d = list(sample.judged), estimate.U_d.copy()
    U_d[rows] = student_factor(dof_of(sample, estimate, rows)) * u_d[rows]
    return replace(estimate, U_d=U_d)
