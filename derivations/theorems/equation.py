"""An estimating equation, average(psi) = 0, over the relative excesses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import sympy as sp

from tailproof.derivations.algebra.expressions import namesakes, require_expression
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.papers.pareto import on_log_scale
from tailproof.derivations.symbols import alpha, eta, log_z, position, rho, true_rho, z

Psi: TypeAlias = sp.Expr | Sequence[sp.Expr] | sp.Matrix
Limits: TypeAlias = Mapping[sp.Symbol, sp.Expr | float]

_SHARED = (z, log_z, position, eta, alpha, rho, true_rho)


def in_our_symbols(expressions: Sequence[sp.Basic]) -> tuple[list[sp.Basic], dict[sp.Symbol, sp.Symbol]]:
    """On the log scale; and the way back to the caller's own symbols."""
    if unknown := set().union(
        *(part.atoms(sp.core.function.AppliedUndef, sp.Integral, sp.Sum) for part in expressions)
    ):
        raise DerivationError(f"{min(map(str, unknown))} is an integral, a sum or an undefined function; work it out")
    used = set().union(*(part.free_symbols for part in expressions))
    renaming = namesakes(used, _SHARED)
    back = {ours: theirs for theirs, ours in renaming.items() if ours not in used and ours != z}
    return [on_log_scale(part.xreplace(renaming)) for part in expressions], back


@dataclass(frozen=True)
class Equation:
    """`psi` is in log z, `position` and the parameters. Each parameter is a stand-in, so that none is the true eta."""

    psi: tuple[sp.Expr, ...]
    parameters: tuple[sp.Symbol, ...]
    limits: tuple[sp.Expr, ...]
    names: tuple[sp.Symbol, ...]  # of the parameters, as the user has them

    @classmethod
    def checked(cls, psi: Psi, limits: Limits | None) -> tuple[Self, dict[sp.Symbol, sp.Symbol]]:
        entries = list(psi) if isinstance(psi, Sequence | sp.MatrixBase) and not isinstance(psi, str) else [psi]
        given = {eta: eta} if limits is None else limits
        if not isinstance(given, Mapping) or not all(isinstance(name, sp.Symbol) for name in given):
            raise DerivationError("limits must map each parameter, a SymPy symbol, to its value under a Pareto tail")
        size = len(entries)
        if size != len(given) or not size:
            raise DerivationError(f"psi has {size} entries for {len(given)} parameters; give one each")
        functions = [require_expression(entry, "psi") for entry in entries]
        values = [require_expression(value, "a limit") for value in given.values()]
        parts, back = in_our_symbols(functions if limits is None else [*functions, *values, *given])
        truth = parts[size : 2 * size] or [eta]
        names = parts[2 * size :] or [eta]
        if not any(part.has(log_z) for part in parts[:size]):
            raise DerivationError("psi does not depend on z; write it with tailproof.symbolic.z")
        if any(value.has(log_z, position) for value in truth) or {log_z, position} & set(names):
            raise DerivationError("z and position are the data, so they are neither parameters nor part of a limit")
        stand_ins = [_stand_in(k, value) for k, value in enumerate(truth)]
        replaced = dict(zip(names, stand_ins, strict=True))
        return cls(
            tuple(part.xreplace(replaced) for part in parts[:size]), tuple(stand_ins), tuple(truth), tuple(names)
        ), back

    @property
    def truth(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.parameters, self.limits, strict=True))

    @property
    def is_rank_weighted(self) -> bool:
        return any(entry.has(position) for entry in self.psi)

    @property
    def constants(self) -> tuple[sp.Symbol, ...]:
        """What the law depends on, but for the true rho: eta first."""
        others = set().union(*(part.free_symbols for part in (*self.psi, *self.limits)))
        return eta, *sp.ordered(others - {eta, log_z, position, *self.parameters})


def _stand_in(number: int, limit: sp.Expr) -> sp.Symbol:
    sign = {"positive": True} if limit.is_positive else {"real": True}
    return sp.Symbol(f"_parameter_{number}", **sign)
