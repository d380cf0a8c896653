"""The papers' models, with exact samplers and derived tail behaviour, and ways to contaminate them."""

from tailproof.asymptotics.models.base import Model
from tailproof.asymptotics.models.contamination import Mixture, ShiftedOutliers, TwoRays
from tailproof.asymptotics.models.custom import from_copula
from tailproof.asymptotics.models.elliptical import Cauchy, Normal, Student
from tailproof.asymptotics.models.families import BPII, FGM, Archimax, Clayton, Frank, Gumbel, Independence, Logistic

__all__ = [
    "BPII",
    "FGM",
    "Archimax",
    "Cauchy",
    "Clayton",
    "Frank",
    "Gumbel",
    "Independence",
    "Logistic",
    "Mixture",
    "Model",
    "Normal",
    "ShiftedOutliers",
    "Student",
    "TwoRays",
    "from_copula",
]
