"""A user's formula, in the symbols of the quantity that it is compared with."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import sympy as sp

from tailproof.derivations import symbols as shared
from tailproof.derivations.algebra.deadline import finish_within
from tailproof.derivations.algebra.expressions import as_expression, namesakes
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import eta, log_z, rho, tau, true_rho, true_tau, z
from tailproof.derivations.text.grammar import parse_text

Formula: TypeAlias = sp.Expr | float | str
Renaming: TypeAlias = Mapping[str, str | sp.Expr]

_SHARED = tuple(value for value in vars(shared).values() if isinstance(value, sp.Symbol))
PARSING_SECONDS = 3.0
# What a symbol may stand for where a quantity lacks it, in order of preference.
_RELATIVES = {
    z: [sp.exp(log_z)],
    log_z: [sp.log(z)],
    tau: [-rho / eta, true_tau, -true_rho / eta],
    rho: [-tau * eta, true_rho, -true_tau * eta],
    true_rho: [-true_tau * eta],
    true_tau: [-true_rho / eta],
}
# Only where the quantity has no assumed rho or tau beside the true one do the two mean the same.
_IF_ALONE = {true_rho: [-tau * eta], true_tau: [tau]}


@dataclass(frozen=True)
class Reading:
    """A formula as it was understood, which may still hold floats. `remarks` say what was put for what.

    `unrounded` is the same with a symbol for each of the `decimals`, as it was written and before any arithmetic.
    """

    expression: sp.Expr
    remarks: tuple[str, ...]
    unrounded: sp.Expr
    decimals: Mapping[sp.Symbol, sp.Float]

    def with_values(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Reading":
        """Return the reading with these values put for its symbols, and a remark on each that it holds."""
        used = (symbol for symbol in values if self.expression.has(symbol))
        return replace(
            self,
            expression=self.expression.xreplace(values),
            remarks=(*self.remarks, *(f"{symbol} is read as {values[symbol]}" for symbol in used)),
            unrounded=self.unrounded.xreplace(values),
        )


def _parsed(
    text: str, names: Mapping[str, Any], others_allowed: bool, decimals: dict[sp.Symbol, sp.Float] | None = None
) -> sp.Expr:
    work = partial(parse_text, text, names, others_allowed, decimals)
    return finish_within(PARSING_SECONDS, work, "reading the formula")


def read(
    formula: Formula,
    known: Iterable[sp.Symbol],
    rename: Renaming | None,
    others_allowed: bool,
    functions: Mapping[str, Callable[..., sp.Expr]] | None = None,
) -> Reading:
    names: dict[str, sp.Expr] = {symbol.name: symbol for symbol in (*_SHARED, *known)}
    if not isinstance(rename, Mapping | None):
        raise DerivationError("rename must map your names to ours, as in {'gamma': 'eta'}")

    def ours(value: object, table: Mapping[str, sp.Expr], what: str) -> sp.Expr:
        if isinstance(value, str):
            return _parsed(value, {**table, **(functions or {})}, others_allowed)
        expression = as_expression(value, what)
        renamed = {symbol: table[symbol.name] for symbol in expression.free_symbols if symbol.name in table}
        return expression.xreplace(namesakes(expression.free_symbols, names.values()) | renamed)

    renamed = {str(old).lstrip("\\"): ours(new, names, "a new name") for old, new in (rename or {}).items()}
    remarks = tuple(f"{old} is read as {new}" for old, new in renamed.items())
    expression = ours(formula, names | renamed, "the formula")
    decimals: dict[sp.Symbol, sp.Float] = {}
    if isinstance(formula, str):
        unrounded = _parsed(formula, {**names, **renamed, **(functions or {})}, others_allowed, decimals)
    else:
        decimals = {sp.Dummy(real=True): number for number in expression.atoms(sp.Float)}
        unrounded = expression.xreplace({number: symbol for symbol, number in decimals.items()})
    return Reading(expression, remarks, unrounded, decimals)


def in_terms_of(reading: Reading, symbols: tuple[sp.Symbol, ...]) -> Reading:
    """With related symbols rewritten: z and log z, and rho and tau. A quantity without eta is for eta = 1."""
    found = {}
    for symbol in sp.ordered(reading.expression.free_symbols - set(symbols)):
        is_alone = not {true_rho, true_tau, rho} & set(symbols)
        candidates = [*_RELATIVES.get(symbol, ()), *(_IF_ALONE.get(symbol, ()) if is_alone else ())]
        for relative in candidates:
            relative = relative if eta in symbols else relative.subs(eta, 1)
            if relative.free_symbols <= set(symbols):
                found[symbol] = relative
                break
    return reading.with_values(found)


def parse(text: str, *, rename: Renaming | None = None) -> sp.Expr:
    r"""Read a formula in plain text or LaTeX, by a grammar. The text is never evaluated.

    Parameters
    ----------
    text : str
        At most 4,000 characters, nested at most 30 deep, with exponents within 100.
    rename : dict, optional
        What your names stand for, as in ``{"gamma": "eta"}``. Any other name becomes a new symbol.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> parse(r"\frac{\eta^2}{1 - 2\eta}"), parse("gamma(1 + gamma)", rename={"gamma": "eta"})
    (eta**2/(1 - 2*eta), eta*(eta + 1))
    """
    return read(text, (), rename, others_allowed=True).expression
