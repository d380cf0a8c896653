"""Do two risks blow up together? Robust estimates, with every formula derived symbolically."""

from importlib import import_module
from typing import Any

from tailproof import _checkout

__version__ = "0.1.0"

_checkout.attach(__path__)

# Loaded on first use, so that importing tailproof is immediate.
_HOMES = {
    "tailproof.core.errors": "FallbackWarning FitWarning InputError OutlierWarning TailproofWarning TiesWarning",
    "tailproof.asymptotics.law": "alpha_for_efficiency",
    "tailproof.estimators.eta.intervals": "ConfidenceInterval",
    "tailproof.eta": "TailDependence TailDependencePath tail_dependence tail_dependence_path",
    "tailproof.law": "AsymptoticLaw asymptotic_law",
    "tailproof.asymptotics.prediction": "PredictedError predicted_error",
    "tailproof.simulation.study": "Study simulate",
    "tailproof.dependence": "Chi DependenceTest chi dependence_test",
    "tailproof.matrix": "TailDependenceMatrix tail_dependence_matrix",
    "tailproof.probability": "JointProbability joint_probability",
    "tailproof.stdf": (
        "Pickands StableTailDependence extremal_coefficient pickands stable_tail_dependence stdf_second_order"
    ),
    "tailproof.asymptotics.stdf_theory": "stdf_bias stdf_variance",
    "tailproof.verify.ledger": "Ledger audit",
    "tailproof.report.page": "html_report",
    "tailproof.returns": "log_returns",
}
_SUBMODULES = ("models", "plots", "symbolic")
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted([*_HOME_OF, *_SUBMODULES])


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"tailproof.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'tailproof' has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
