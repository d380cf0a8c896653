"""The prior over spliced laws: the first part's shape and power, and what follows a break."""

from functools import cache
from typing import NamedTuple

import numpy as np

from tailproof.asymptotics.generated import margins as derived
from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.asymptotics.sequences import even_normals, even_sequence
from tailproof.core.types import Floats

_FIRST_LAWS = 1024
_LEAST_SHAPE = 0.005  # in size; the formulas lose their digits nearer to 0
HORIZON = 8.0  # the depth beyond the record from which every law is generalised Pareto
_PROPOSED_SHAPE = 0.22  # the spread, near the rough one, of the shapes that are tried


def off_zero(shapes: Floats) -> Floats:
    """Move the shapes that are too near to 0 for the formulas."""
    return np.where(np.abs(shapes) < _LEAST_SHAPE, _LEAST_SHAPE, shapes)


class FirstLaws(NamedTuple):
    """The first laws in the order of their shapes, each with a normal score for its scale and a log weight."""

    shapes: Floats
    powers: Floats
    scores: Floats
    log_weights: Floats


@cache
def _normal_scores() -> Floats:
    """Return evenly spread normal scores for the shape, the power and the scale (rows), in the order of the first."""
    order = np.argsort(even_sequence(_FIRST_LAWS, 0))
    return np.array([even_normals(_FIRST_LAWS, dimension)[order] for dimension in range(3)])


def first_prior(rough_shape: float, settings: JointSettings) -> FirstLaws:
    """Spread shapes widely around a rough estimate, so that many laws are near the data, and weight them back.

    Under the prior an inverse sinh of the shape is normal.
    """
    by_shape, by_power, by_scale = _normal_scores()
    shapes = off_zero(rough_shape + _PROPOSED_SHAPE * np.sinh(by_shape))
    growth = np.where(shapes > 0, settings.heavy_shapes, settings.bounded_shapes)
    under_prior = np.arcsinh(growth * shapes / settings.shape_spread) / growth
    log_jacobians = np.log(np.cosh(by_shape) / np.cosh(growth * under_prior))
    powers = settings.usual_power * np.exp(settings.power_spread * by_power)
    return FirstLaws(shapes, powers, by_scale, log_jacobians + (by_shape**2 - under_prior**2) / 2)


def jump_densities(log_jumps: Floats, settings: JointSettings) -> Floats:
    """Return the prior density of the log of the factor by which the slope of the quantile function jumps.

    It is given for a law that hands its rows over, and then for a population apart (first axis).
    """
    medians = np.log([settings.usual_jump, 1 / settings.usual_jump, settings.apart_jump])[:, None, None]
    rises, falls, apart = np.cosh((log_jumps - medians) / (2 * settings.jump_spread)) ** -2 / (4 * settings.jump_spread)
    return np.array([(rises + settings.wall_odds * falls) / (1 + settings.wall_odds), apart])


def unseen_break(
    reached: Floats, law: tuple[Floats, Floats, Floats], settings: JointSettings
) -> tuple[Floats, Floats, Floats]:
    """Draw a break beyond the depth that the record reached: its depth, and the slope and the shape after it."""
    draws = len(reached)
    wait = -np.log(even_sequence(draws, 3)) / settings.break_rate
    shares = even_sequence(draws, 4)
    jumps = settings.usual_jump * (shares / (1 - shares)) ** settings.jump_spread
    depths = reached + np.minimum(wait, HORIZON)
    slopes = derived.box_cox_slope(depths, *law)[0]
    shapes = derived.box_cox_slope(reached, *law)[1]
    return depths, slopes * np.where(wait < HORIZON, jumps, 1), np.maximum(shapes, _LEAST_SHAPE)
