"""Which settings a method uses, and the refusal of a choice that it cannot honour."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from metrology.errors import ImpossibleInput
from metrology.estimators import METHODS
from metrology.findings import listed
from metrology.settings import COVERAGES, DOE_RULES, PRIORS, Settings

GIVEN = "given"  # no estimator, since its reference value does not come from the results
METHOD_LABELS = {name: m.label for name, m in METHODS.items()} | {GIVEN: "Given reference value"}
METHOD_SUMMARIES = {name: m.summary for name, m in METHODS.items()} | {
    GIVEN: "Suits a reference value that is known beforehand, or is a reference laboratory's."
}
USUAL_METHODS = ("weighted-mean", "mean", "median")
BOOTSTRAPPED = "dersimonian-laird"

# The settings that depend on the method. Every other one applies to all methods alike.
METHOD_SETTINGS = (
    "mean_uncertainty",
    "outliers",
    "dark_uncertainty",
    "prior",
    "doe",
    "coverage",
    "seed",
    "reference_laboratory",
)
# A method that does not use one of the others passes over it. These it refuses.
_REFUSABLE = {"prior": PRIORS, "doe": DOE_RULES, "coverage": COVERAGES}
_DEFAULTS = Settings()


def settings_used(method: str, doe: str = "closed-form") -> tuple[str, ...]:
    """Those of METHOD_SETTINGS that change this method's result, for a form to show."""
    used = {name for name in _REFUSABLE if len(offered(method, name, doe)) > 1}
    if method == GIVEN:
        used.add("reference_laboratory")
    else:
        used.update(["outliers", *METHODS[method].uses])
    if method == BOOTSTRAPPED and doe == "bootstrap":
        used.add("seed")
    return tuple(name for name in METHOD_SETTINGS if name in used)


def offered(method: str, setting: str, doe: str = "closed-form") -> tuple[str, ...]:
    """The values of `prior`, `doe` or `coverage` that this method honours."""
    return tuple(v for v in _REFUSABLE[setting] if _honours(method, setting, v, doe))


def refusals(settings: Settings, methods: Iterable[str] = ()) -> dict[str, str]:
    """A message for each setting that none of these methods honours. By default, the settings'."""
    known = [name for name in dict.fromkeys(methods or [settings.method]) if name in METHOD_LABELS]
    return {
        setting: _refusal(known, setting, settings)
        for setting in _REFUSABLE
        if known
        and not any(_honours(m, setting, getattr(settings, setting), settings.doe) for m in known)
    }


def require_honoured(settings: Settings, methods: Iterable[str] = ()) -> None:
    if refused := refusals(settings, methods):
        raise ImpossibleInput(" ".join(refused.values()))


@lru_cache(maxsize=64)  # each measurand asks again, for each second opinion
def honoured(settings: Settings, method: str) -> Settings:
    """These settings with this method, and the default for each choice that it cannot honour."""
    changes = {name: getattr(_DEFAULTS, name) for name in refusals(settings, [method])}
    return replace(settings, method=method, **changes)


def _honours(method: str, setting: str, value: str, doe: str) -> bool:
    if value == getattr(_DEFAULTS, setting):
        return True
    if method == GIVEN:
        return setting == "coverage"
    if setting == "prior":
        return "prior" in METHODS[method].uses
    if setting == "doe":
        return value != "bootstrap" or method == BOOTSTRAPPED
    if doe == "bootstrap" and method == BOOTSTRAPPED:
        return False
    return doe == "leave-one-out" or not METHODS[method].interval


def _refusal(methods: list[str], setting: str, settings: Settings) -> str:
    value = getattr(settings, setting)
    who = f"The method{'s' if len(methods) > 1 else ''} {listed(methods)}"
    if setting == "coverage":
        how = " with doe bootstrap" if settings.doe == "bootstrap" else ""
        why = "U(d) is already a 95 % interval, with no coverage factor"
        return f"{who}{how} cannot honour coverage {value}: {why}. Choose coverage fixed."
    able = [name for name in METHODS if _honours(name, setting, value, settings.doe)]
    whose = "a reference value from the results" if len(able) == len(METHODS) else listed(able)
    return (
        f"{who} cannot honour {setting} {value}, which is for {whose}. "
        f"Choose {setting} {getattr(_DEFAULTS, setting)}, or another method."
    )
