"""Copulas, with exact samplers and derived tail behaviour, and ways to contaminate them."""

from tailproof.asymptotics.models.base import Model
from tailproof.asymptotics.models.contamination import Mixture, ShiftedOutliers, TwoRays
from tailproof.asymptotics.models.custom import from_copula
from tailproof.asymptotics.models.elliptical import Cauchy, Normal, Student
from tailproof.asymptotics.models.families import (
    BPII,
    FGM,
    Archimax,
    AsymmetricLogistic,
    Clayton,
    Frank,
    Gumbel,
    Independence,
    Logistic,
)
from tailproof.asymptotics.models.forms import Mixed, Survival
from tailproof.asymptotics.models.inverted import Inverted

__all__ = [
    "BPII",
    "FGM",
    "Archimax",
    "AsymmetricLogistic",
    "Cauchy",
    "Clayton",
    "Frank",
    "Gumbel",
    "Independence",
    "Inverted",
    "Logistic",
    "Mixed",
    "Mixture",
    "Model",
    "Normal",
    "ShiftedOutliers",
    "Student",
    "Survival",
    "TwoRays",
    "from_copula",
]
