"""The tails for which theorems are derived: the order statistic of rank k t, and what the second order does to it.

Its depth, -log t, has the noise W(t) / (t sqrt(k)) for a Brownian motion W, whatever the tail.
"""

from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from tailproof.derivations.papers.pareto import log_excess_shift
from tailproof.derivations.symbols import eta, log_z, rho
from tailproof.derivations.theorems.nodes import gamma

relative_rank = sp.Symbol("t", positive=True)  # a rank from the top, over k
level = sp.Symbol("U(n/k)", positive=True)
spread = sp.Symbol("a(n/k)", positive=True)
second_order = sp.Symbol("A(n/k)", real=True)
slowness = sp.Symbol("1/log(n/k)", positive=True)
second_index = sp.Symbol("gamma_2", positive=True)  # of the second column of pairs
second_level = sp.Symbol("U_2(n/k)", positive=True)
_FORMULAS = ("index", "quantile", "drift", "scale")


@dataclass(frozen=True)
class Tail:
    """The order statistic of rank k t, to first order, and the values of gamma at which a derivation is tried.

    `small` is a size that tends to 0 in this tail, so that only its leading order counts.
    """

    index: sp.Symbol  # gamma, with what is known of its sign
    quantile: sp.Expr
    drift: sp.Expr  # the change in the depth that has the effect of the second order, per unit of A(n/k)
    scale: sp.Expr  # a(n/k)
    trial_indices: tuple[float, ...]
    small: sp.Symbol | None = None

    def at(self, where: sp.Expr) -> sp.Expr:
        return self.quantile.xreplace({relative_rank: where})

    def with_values(self, values: dict[sp.Symbol, sp.Expr]) -> "Tail":
        return replace(self, **{name: getattr(self, name).xreplace(values) for name in _FORMULAS})

    def slope_at(self, where: sp.Expr) -> sp.Expr:
        """Return the quantile's slope in the depth."""
        return _slope(self.quantile).xreplace({relative_rank: where})


def _slope(function: sp.Expr) -> sp.Expr:
    return sp.powsimp(-relative_rank * function.diff(relative_rank))


def _box_cox(power: sp.Expr) -> sp.Expr:
    return (relative_rank**-power - 1) / power


def _heavy() -> Tail:
    quantile = level * relative_rank**-eta
    drift = _box_cox(rho) / _slope(sp.log(quantile))
    return Tail(eta, quantile, drift, _slope(quantile).subs(relative_rank, 1), (0.1373, 0.0137, 0.7319, 2.317))


def _any() -> Tail:
    second = (_box_cox(gamma + rho) - _box_cox(gamma)) / rho
    drift = second / _slope(_box_cox(gamma))
    return Tail(gamma, level + spread * _box_cox(gamma), drift, spread, (-0.1373, -0.0137, -0.7319), small=spread)


def _any_without_shift() -> Tail:
    """The second order of ANY, less the constants that would shift a heavy tail."""
    second = (_box_cox(eta + rho) + 1 / (eta + rho) - _box_cox(eta) - 1 / eta) / rho
    drift = sp.expand(second / _slope(_box_cox(eta)))
    return replace(HEAVY.with_values({level: spread / eta}), drift=drift)


def _weibull() -> Tail:
    """log U is gamma log(log t) and a slowly varying part, whose second order is A(n/k) (Girard 2004)."""
    stretched = 1 - slowness * sp.log(relative_rank)
    quantile = level * stretched**eta
    drift = ((stretched**rho - 1) / rho).diff(slowness) / _slope(sp.log(quantile)).diff(slowness)
    scale = _slope(quantile).subs(relative_rank, 1)
    return Tail(eta, quantile, drift.subs(slowness, 0), scale, (0.7319, 0.1373), small=slowness)


HEAVY = _heavy()
ANY = _any()
ANY_POSITIVE = _any_without_shift()
WEIBULL = _weibull()


@cache
def dutang_unit(index: sp.Symbol) -> sp.Expr:
    """Return a bias in the unit of Dutang et al. (2014), over the same bias per unit of the heavy domain's A(n/k)."""
    ours = HEAVY.index * HEAVY.drift.xreplace({relative_rank: sp.exp(-log_z / eta)})
    return sp.cancel((log_excess_shift().diff(log_z) / ours.diff(log_z)).subs(log_z, 0)).xreplace({eta: index})
