"""Verified limit laws, checked formulas and estimates with intervals, for the dependence of extremes."""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from tailproof import _checkout

__version__ = "1.0.0"

_checkout.attach(__path__)
# pandas and others import this, which Python refuses once the main thread has ended; we may import them that late.
with suppress(RuntimeError):
    import_module("concurrent.futures.thread")

# Each name is loaded on first use, so that importing tailproof is immediate.
_HOMES = {
    "asymptotics.law": "AsymptoticLaw alpha_for_efficiency asymptotic_law",
    "asymptotics.prediction": "PredictedError predicted_error",
    "asymptotics.stdf_theory": "stdf_bias stdf_variance",
    "core.errors": "FallbackWarning FitWarning InputError OutlierWarning SerialWarning TailproofWarning TiesWarning",
    "dependence": "chi dependence_test",
    "estimators.answers.curve": "ReturnCurve",
    "estimators.answers.design_life": "DesignLife",
    "estimators.answers.effects": "Effect",
    "estimators.answers.shared": "SharedDependence",
    "estimators.answers.events": "Events",
    "estimators.answers.extremal_index": "ExtremalIndex",
    "estimators.answers.lags": "LagProfile",
    "estimators.answers.levels": "ExpectedShortfall MarginalProbability ReturnLevel",
    "estimators.answers.threshold_path": "ThresholdPath",
    "estimators.answers.marginal": "MarginalTail",
    "estimators.answers.simulated.contour": "Contour",
    "estimators.answers.simulated.risk_measure": "RiskMeasure",
    "estimators.answers.stress": "StressedValue",
    "estimators.answers.volatility": "VolatilityFilter",
    "estimators.eta.chi": "Chi",
    "estimators.eta.dependence": "DependenceTest",
    "estimators.answers.matrix": "TailDependenceMatrix",
    "estimators.eta.results": "TailDependence TailDependencePath",
    "estimators.inference.intervals": "ConfidenceInterval",
    "estimators.answers.joint_tail": "JointTail",
    "estimators.answers.joint_probability": "JointProbability",
    "estimators.stdf.results": "Pickands StableTailDependence",
    "eta": "tail_dependence tail_dependence_path",
    "joint": "joint_tail",
    "marginal": "marginal_tail",
    "matrix": "tail_dependence_matrix",
    "probability": "joint_probability",
    "reading": "read_table",
    "report.function": "html_report",
    "returns": "log_returns",
    "simulation.study": "Study simulate",
    "stdf": "extremal_coefficient pickands stable_tail_dependence stdf_second_order",
    "verify.ledger": "Ledger audit",
}
_SUBMODULES = ("models", "plots", "symbolic")
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:  # the same names, as type checkers and editors read them
    from tailproof import models as models, plots as plots, symbolic as symbolic
    from tailproof.asymptotics.law import (
        AsymptoticLaw as AsymptoticLaw,
        alpha_for_efficiency as alpha_for_efficiency,
        asymptotic_law as asymptotic_law,
    )
    from tailproof.asymptotics.prediction import PredictedError as PredictedError, predicted_error as predicted_error
    from tailproof.asymptotics.stdf_theory import stdf_bias as stdf_bias, stdf_variance as stdf_variance
    from tailproof.core.errors import (
        FallbackWarning as FallbackWarning,
        FitWarning as FitWarning,
        InputError as InputError,
        OutlierWarning as OutlierWarning,
        SerialWarning as SerialWarning,
        TailproofWarning as TailproofWarning,
        TiesWarning as TiesWarning,
    )
    from tailproof.dependence import chi as chi, dependence_test as dependence_test
    from tailproof.estimators.answers.curve import ReturnCurve as ReturnCurve
    from tailproof.estimators.answers.design_life import DesignLife as DesignLife
    from tailproof.estimators.answers.effects import Effect as Effect
    from tailproof.estimators.answers.events import Events as Events
    from tailproof.estimators.answers.extremal_index import ExtremalIndex as ExtremalIndex
    from tailproof.estimators.answers.joint_probability import JointProbability as JointProbability
    from tailproof.estimators.answers.joint_tail import JointTail as JointTail
    from tailproof.estimators.answers.lags import LagProfile as LagProfile
    from tailproof.estimators.answers.levels import (
        ExpectedShortfall as ExpectedShortfall,
        MarginalProbability as MarginalProbability,
        ReturnLevel as ReturnLevel,
    )
    from tailproof.estimators.answers.marginal import MarginalTail as MarginalTail
    from tailproof.estimators.answers.matrix import TailDependenceMatrix as TailDependenceMatrix
    from tailproof.estimators.answers.shared import SharedDependence as SharedDependence
    from tailproof.estimators.answers.simulated.contour import Contour as Contour
    from tailproof.estimators.answers.simulated.risk_measure import RiskMeasure as RiskMeasure
    from tailproof.estimators.answers.stress import StressedValue as StressedValue
    from tailproof.estimators.answers.threshold_path import ThresholdPath as ThresholdPath
    from tailproof.estimators.answers.volatility import VolatilityFilter as VolatilityFilter
    from tailproof.estimators.eta.chi import Chi as Chi
    from tailproof.estimators.eta.dependence import DependenceTest as DependenceTest
    from tailproof.estimators.eta.results import (
        TailDependence as TailDependence,
        TailDependencePath as TailDependencePath,
    )
    from tailproof.estimators.inference.intervals import ConfidenceInterval as ConfidenceInterval
    from tailproof.estimators.stdf.results import Pickands as Pickands, StableTailDependence as StableTailDependence
    from tailproof.eta import tail_dependence as tail_dependence, tail_dependence_path as tail_dependence_path
    from tailproof.joint import joint_tail as joint_tail
    from tailproof.marginal import marginal_tail as marginal_tail
    from tailproof.matrix import tail_dependence_matrix as tail_dependence_matrix
    from tailproof.probability import joint_probability as joint_probability
    from tailproof.reading import read_table as read_table
    from tailproof.report.function import html_report as html_report
    from tailproof.returns import log_returns as log_returns
    from tailproof.simulation.study import Study as Study, simulate as simulate
    from tailproof.stdf import (
        extremal_coefficient as extremal_coefficient,
        pickands as pickands,
        stable_tail_dependence as stable_tail_dependence,
        stdf_second_order as stdf_second_order,
    )
    from tailproof.verify.ledger import Ledger as Ledger, audit as audit
else:
    __all__ = sorted([*_HOME_OF, *_SUBMODULES])

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"tailproof.{name}")
        if name not in _HOME_OF:
            raise AttributeError(f"module 'tailproof' has no attribute {name!r}")
        return getattr(import_module(f"tailproof.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
