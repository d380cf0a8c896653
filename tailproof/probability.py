"""The probability of a joint extreme: the public function and its result."""

from typing import Any

from tailproof.core.text import interval_text, labelled_lines, show
from tailproof.estimators import inputs
from tailproof.estimators.eta.intervals import ConfidenceInterval
from tailproof.estimators.probability import ProbabilityFit


class JointProbability(ProbabilityFit):
    """`value` is the probability for one row, and `return_period` its reciprocal, in rows."""

    def _rows(self, interval: ConfidenceInterval) -> list[tuple[str, Any]]:
        shortest, longest = (show(1 / end if end else float("inf")) for end in (interval.high, interval.low))
        return [
            ("probability", self.value),
            ("interval", interval_text(interval)),
            ("return period", f"{show(self.return_period)} rows ({shortest} to {longest})"),
            ("each alone", " and ".join(map(show, self.marginal_probabilities.tolist()))),
            ("method", f"{self.method}, " + (f"m = {self.m}" if self.m else "median over m") + f", {self.n} rows"),
        ]

    def summary(self) -> str:
        """The estimate, its default interval and any notes, as text."""
        title = "Probability that both are extreme" if self.event == "both" else "Probability that either is extreme"
        return labelled_lines(title, self._rows(self.confidence_interval()), self.notes)


def joint_probability(
    x: Any,
    y: Any,
    *,
    levels: Any = None,
    thresholds: Any = None,
    event: str = "both",
    method: str | None = None,
    m: int | str = "auto",
    alpha: float | None = None,
    rho: float | str = -1.0,
    margin_m: int | None = None,
    tail: str = "upper",
    ties: str | None = None,
    nan_policy: str = "raise",
    rng: Any = 0,
) -> JointProbability:
    """P(X > x and Y > y), or with event="either" P(X > x or Y > y), also far beyond the data.

    levels: two quantile levels, counted towards the chosen tail; the margins are then known.
    thresholds: or two values in the data's units. A generalised Pareto law is fitted to the top
        `margin_m` values of each column.
    method: "epd" (the default) or "weissman" for both; any stdf method for either, by default "corrected".
    alpha: by default 0.5 for "epd" and 0.25 for "robust".

    >>> import tailproof as tp
    >>> x, y = tp.models.Independence().sample(5000, rng=0).T
    >>> interval = joint_probability(x, y, levels=(0.999, 0.999)).confidence_interval()
    >>> interval.low < 1e-6 < interval.high
    True
    """
    return JointProbability._solve(
        inputs.pair(x, y, nan_policy),
        levels=levels,
        thresholds=thresholds,
        event=event,
        method=method,
        m=m,
        alpha=alpha,
        rho=rho,
        margin_m=margin_m,
        tail=tail,
        ties=ties,
        rng=rng,
    )
