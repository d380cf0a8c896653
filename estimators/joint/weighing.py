"""Weighing the library by the counts, and checking that it explains them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import erfc

import numpy as np

from tailproof.asymptotics.generated import counts as derived
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.core.types import Floats
from tailproof.estimators.joint import prior
from tailproof.estimators.joint.counting import Counts
from tailproof.estimators.joint.diagonals import POWERS_EACH, DiagonalLikelihood, candidate_etas
from tailproof.estimators.joint.likelihood import PairLikelihood, count_powers, ring_errors
from tailproof.estimators.joint.posterior import Posterior
from tailproof.estimators.joint.verdict import Verdict, verdict_of

DISAGREEMENT = 0.01  # the p-value below which the library does not explain the counts
_ATTEMPTS = 3  # to explain the counts, each with a greater error
_LEAST_LOG_WEIGHT = -600.0  # keeps exp away from numbers so small that they are slow
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Weighing:
    """`weights` has a column for each candidate, and a row for each orientation of its columns. They add up to 1.

    `p_value` is that of the counts on the diagonal against the weighted mean of the candidates.
    """

    weights: Floats
    posterior: Posterior
    verdict: Verdict
    p_value: float

    @property
    def agrees(self) -> bool:
        return self.p_value >= DISAGREEMENT

    def crisis_weight(self, bands: int) -> float:
        """Return the weight of the members whose dependence clearly grows with rarity, within so many bands."""
        grows = prior.grows_with_rarity(bands)
        return float(self.weights.reshape(-1, len(grows)).sum(axis=0) @ grows)


def _p_values(samples: Sequence[Counts], corners: Floats, settings: JointSettings, roughness: float) -> Floats:
    """Test the share of each diagonal corner's rows that stay in the next against the share that `corners` give.

    The deviance's chi-square law is taken in its cube root form, which is nearly normal.
    """
    halvings = samples[0].bands[0].halvings[1:]
    rows = np.array([counts.in_all[halvings] for counts in samples], dtype=float)
    sides = np.array([[bands.sides[halvings] for bands in counts.bands] for counts in samples]).min(axis=1)
    inflation = np.array([counts.inflation_at(each[1:]) for counts, each in zip(samples, rows, strict=True)])
    wide, staying = rows[:, :-1], rows[:, 1:]
    shares = np.clip(corners[:, 2:] / np.maximum(corners[:, 1:-1], np.finfo(float).tiny), _TINY, 1 - _TINY)
    deviances = derived.binomial_deviance(staying + _TINY, wide - staying + _TINY, shares)
    dispersion = inflation * derived.step_factor((wide + staying) / (sides[:, :-1] + sides[:, 1:]))
    tails = sides[:, 1:] / np.array([[counts.n] for counts in samples])
    deviances *= count_powers(staying, dispersion, ring_errors(roughness * settings.check_error, tails, settings))
    steps = np.count_nonzero(wide * (shares < 1 - 1e-6), axis=1)
    freedom = np.maximum(steps - settings.check_parameters, 1)
    centre, variance = derived.cube_root_moments(freedom / 2)
    scores = (np.cbrt(np.maximum(deviances.sum(axis=1), 0) / freedom) - centre) / np.sqrt(2 * variance)
    return np.array(list(map(erfc, scores))) / 2


def _relative(logs: Floats) -> Floats:
    """Turn log likelihoods in place into likelihoods, over the greatest of each sample (first axis)."""
    logs -= logs.max(axis=(1, 2), keepdims=True)
    return np.exp(np.maximum(logs, _LEAST_LOG_WEIGHT, out=logs), out=logs)


def weigh(samples: Sequence[Counts], settings: JointSettings, attempt: int = 0) -> list[Weighing]:
    """Weigh the library for one sample, or for many pairs that agree in `batch_key`, in one matrix product.

    Where it does not explain a sample, the members are trusted less in the body, so the deepest counts decide. The body
    says still less of a limit, so eta always rests on the rings alone, with a greater error.
    """
    first = samples[0]
    columns = len(first.bands)
    likelihood = PairLikelihood(samples) if columns == 2 else DiagonalLikelihood(samples)
    copies = 1 if columns == 2 else POWERS_EACH
    etas = prior.member_etas() if columns == 2 else candidate_etas(columns)
    error = settings.ring_error if columns == 2 else settings.many_ring_error
    roughness = settings.misfit_factor**attempt
    of_prior = np.tile(prior.prior_weights(settings, first.shares_volatility), copies)
    weights = _relative(likelihood.of_rings(settings, roughness * error) + likelihood.of_cells(settings))
    weights *= of_prior
    weights /= weights.sum(axis=(1, 2), keepdims=True)
    p_values = _p_values(samples, likelihood.mean_corners(weights), settings, roughness)
    for_eta = _relative(likelihood.of_rings(settings, roughness * settings.eta_ring_error)).sum(axis=1)
    for_eta *= of_prior * np.tile(prior.eta_factors(settings, first.size, first.shares_volatility), copies)
    posteriors = [Posterior(own / own.sum(), etas, settings.eta_spacing) for own in for_eta]
    found = [
        Weighing(own, posterior, verdict_of(posterior, first.shares_volatility), p_value)
        for own, posterior, p_value in zip(weights, posteriors, p_values.tolist(), strict=True)
    ]
    misfits = [place for place, weighing in enumerate(found) if not weighing.agrees]
    if misfits and attempt + 1 < _ATTEMPTS:
        rougher = weigh([samples[place] for place in misfits], settings, attempt + 1)
        for place, weighing in zip(misfits, rougher, strict=True):
            found[place] = replace(weighing, p_value=found[place].p_value)
    return found
