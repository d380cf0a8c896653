"""Each drawn curve, extended from the diagonal to corners of any shape."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailproof.asymptotics.generated.joint_tail import log_corner, logistic_exponent, matching_dependence
from tailproof.core.types import Floats
from tailproof.estimators.joint.fitted import Fitted
from tailproof.estimators.joint.posterior import Posterior

_USUAL_BLEND = 0.75
_JUST_APART = 1 + 1e-9  # keeps perfect dependence inside the inverted logistic family
_LEAST_DEPTH = 1e-9


@dataclass(frozen=True, eq=False)
class Surface:
    """`rarest` holds the fits of the two rarest columns, of the three rarest, and so on, short of them all."""

    posterior: Posterior
    rarest: tuple[Posterior, ...]

    @classmethod
    def towards(cls, fitted: Fitted, tails: Floats) -> Self:
        order = np.argsort(tails, kind="stable").tolist()
        subsets = (fitted.sample.select(order[:count]) for count in range(2, len(order)))
        return cls(fitted.posterior, tuple(Fitted.of(subset, fitted.serial).posterior for subset in subsets))

    def log_corners(self, log_tails: Floats) -> tuple[Floats, Floats]:
        """At the usual blend, and the slope in the blend.

        The first axis of `log_tails` holds the sides, and the last is that of the curves.
        """
        depths = np.maximum(-np.sort(log_tails, axis=0), _LEAST_DEPTH)  # the rarest first
        between = depths.mean(axis=0)
        log_q = self.posterior.log_q(-between)
        if (depths[0] == depths[-1]).all():
            return log_q, np.zeros_like(log_q)
        log_q = np.minimum(log_q, -between * _JUST_APART)
        log_q_commonest = self.posterior.log_q(-depths[-1])
        if len(depths) > 2:
            return self._of_many(depths, -log_q / between, log_q_commonest)
        blends = _USUAL_BLEND + np.arange(2).reshape(2, *[1] * log_q.ndim)
        usual, further = log_corner(depths[0], depths[1], log_q, log_q_commonest, blends)
        return usual, further - usual

    def _of_many(self, depths: Floats, exponent: Floats, log_q_commonest: Floats) -> tuple[Floats, Floats]:
        """From each column's depth to the next, the columns that go deeper fall as their own curve does.

        That is the common shock. The slope is what an inverted logistic copula has over its own common shock.
        """
        dependence = matching_dependence(len(depths), exponent)
        shock = log_q_commonest - depths[0] + depths[1]
        logistic_shock = shock
        for count, posterior in enumerate(self.rarest, start=2):
            deeper = depths[count - 1]
            shallower = depths[count]
            shock = shock + posterior.log_q(-deeper) - posterior.log_q(-shallower)
            logistic_shock = logistic_shock - (deeper - shallower) * logistic_exponent(count, dependence)
        terms = sum((depth / depths[0]) ** (1 / dependence) for depth in depths)
        slope = -depths[0] * logistic_exponent(terms, dependence) - logistic_shock
        return shock + _USUAL_BLEND * slope, slope
