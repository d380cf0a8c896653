"""Exact arithmetic on rational functions, much quicker than SymPy's general simplification."""

from functools import cache, lru_cache

import sympy as sp

from tailproof.derivations.algebra.fractions import factored
from tailproof.derivations.symbols import alpha, eta

_TILT = sp.Dummy("tilt", positive=True)
_HIGHEST_DEGREE = 60
_LARGEST_FACTORISED = 10**12
_LARGEST_SIMPLIFIED = 50  # operations; simplify can take minutes beyond


def _generators(expression: sp.Expr) -> set[sp.Expr]:
    if expression.is_Rational:
        return set()
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(_generators, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return _generators(expression.base)
    return {expression}


def exp_as_power(exponent: sp.Expr) -> sp.Expr:
    """exp(k log b) as b^k, which SymPy does by itself only for a numerical k."""
    power, logarithm = exponent.as_independent(sp.log, as_Add=False)
    return logarithm.args[0] ** power if isinstance(logarithm, sp.log) else sp.exp(exponent)


def lowest_terms(expression: sp.Expr) -> sp.Expr:
    """One cancelled fraction, treating each function or symbolic power as an unknown."""
    expression = expression.replace(sp.exp, exp_as_power)
    unknowns = {term: sp.Dummy() for term in sp.ordered(_generators(expression))}
    if not unknowns or expression.has(sp.oo, sp.zoo, sp.nan, -sp.oo):
        return expression
    field = sp.ZZ.frac_field(*unknowns.values())
    fraction = field.to_sympy(field.from_sympy(expression.xreplace(unknowns)))
    return fraction.xreplace({dummy: term for term, dummy in unknowns.items()})


def _in_factors(expression: sp.Expr) -> sp.Expr:
    """One cancelled fraction in factors, treating each function or symbolic power as an unknown."""
    expression = expression.replace(sp.exp, exp_as_power)
    generators = _generators(expression)
    if not generators or expression.has(sp.oo, sp.zoo, sp.nan, -sp.oo):
        return expression
    others = (term for term in sp.ordered(generators) if not term.is_Symbol)
    unknowns = {term: _unknown(number) for number, term in enumerate(others)}
    return factored(expression.xreplace(unknowns)).xreplace({dummy: term for term, dummy in unknowns.items()})


@cache
def _unknown(number: int) -> sp.Symbol:
    return sp.Dummy(f"unknown_{number:04}")


def tidy(expression: sp.Expr) -> sp.Expr:
    """Factor, keeping alpha (1 + eta) whole where the result is simple in it, as the EPD's laws are."""
    # Cuts in an unknown order make a huge fraction, and exp(1.001 / eta) a polynomial of degree 1001.
    in_exponents = (number for power in expression.atoms(sp.exp) for number in power.atoms(sp.Rational))
    if expression.has(sp.Min, sp.Max) or any(abs(number.p) > _HIGHEST_DEGREE for number in in_exponents):
        return expression
    if expression.has(alpha * eta + alpha) or expression.has(1 + eta) or expression.has(alpha * eta):
        tilted = sp.factor(lowest_terms(expression.subs(alpha, _TILT / (1 + eta))))
        if not tilted.has(1 + eta):
            return tilted.subs(_TILT, alpha * (1 + eta))
    return sp.factor(lowest_terms(expression))


class _Power(sp.Function):
    """A power that SymPy will not merge with its neighbours. It is a root, so it is positive wherever it is real."""

    is_positive = True


def _factors(base: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """(root, power) of each factor known to be positive, and the rest in one piece, in lowest terms."""
    pieces = []
    rest = sp.S.One
    for factor in sp.Mul.make_args(_in_factors(base)):
        root, power = factor.as_base_exp()
        if root.is_negative and power.is_Integer:
            root = -root
            rest = rest * (-1) ** power
        if root.is_positive:
            pieces.append((root, power))
        else:
            rest *= factor
    return [piece for piece in (*pieces, (lowest_terms(rest), sp.S.One)) if piece[0] != 1]


@lru_cache(maxsize=4096)
def _split_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """b^(2p - 1) as (b^p)^2 / b, with b and p in lowest terms, so that equal powers look equal."""
    product = sp.S.One
    for root, power in _factors(base):
        if isinstance(root, _Power):
            root, power = root.args[0], power * root.args[1]
        for term in sp.Add.make_args(sp.expand(lowest_terms(power * exponent))):
            count, unit = sp.factor(term).as_coeff_Mul()
            is_plain = term.is_Integer or (term.is_Rational and root.is_Rational)
            product *= root**term if is_plain else _Power(root, unit / count.q) ** count.p
    return product


def _is_root(expression: sp.Expr) -> bool:
    return expression.is_Pow and not expression.exp.is_Integer


def _log(root: sp.Expr) -> sp.Expr:
    is_power = isinstance(root, _Power)
    return root.args[1] * sp.log(root.args[0]) if is_power else sp.log(root)


def _canonical(expression: sp.Expr) -> sp.Expr:
    def rewrite(e: sp.Expr) -> sp.Expr:
        if hasattr(e, "canonical"):
            return e.canonical(lowest_terms(e.args[0])).replace(_is_root, rewrite)
        if isinstance(e, sp.log):
            return sp.Add(*(power * _log(root) for root, power in _factors(e.args[0])))
        return _split_power(*e.as_base_exp())

    def is_rewritten(e: sp.Expr) -> bool:
        return _is_root(e) or isinstance(e, sp.exp | sp.log) or hasattr(e, "canonical")

    return expression.replace(sp.exp, exp_as_power).replace(is_rewritten, rewrite)


def _by_primes(expression: sp.Expr) -> sp.Expr:
    """Write 4^x as 2^(2x) and log 4 as 2 log 2, so that equal powers and logarithms of numbers look equal."""

    def has_number(part: sp.Basic) -> bool:
        is_kind = isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_Rational)
        return is_kind and part.args[0].is_Rational and 0 < part.args[0].p * part.args[0].q < _LARGEST_FACTORISED

    def split(part: sp.Expr) -> sp.Expr:
        primes = sp.factorrat(part.args[0]).items()
        if part.is_Pow:
            return sp.Mul(*(_split_power(sp.Integer(prime), count * part.exp) for prime, count in primes))
        return sp.Add(*(count * sp.log(prime) for prime, count in primes))

    return expression.replace(has_number, split)


def _without_whole_roots(expression: sp.Expr) -> sp.Expr:
    """Write sqrt(w)^3 as w sqrt(w), which `lowest_terms` cannot know."""

    def is_power_of_root(part: sp.Basic) -> bool:
        return part.is_Pow and isinstance(part.base, _Power) and part.base.args[1].is_Rational

    def reduced(part: sp.Expr) -> sp.Expr:
        radicand, fraction = part.base.args
        whole, rest = divmod(part.exp, fraction.q)
        return radicand ** (whole * fraction.p) * part.base**rest

    return expression.replace(is_power_of_root, reduced)


def _must_be_positive(expression: sp.Expr) -> set[sp.Symbol]:
    """Return the symbols of unknown sign that stand alone, or as a reciprocal, under a root or a logarithm."""
    parts = (part for part in expression.atoms(sp.log, sp.Pow) if isinstance(part, sp.log) or _is_root(part))
    bases = (part.args[0].as_coeff_Mul() for part in parts)
    alone = (1 / base if base.is_Pow and base.exp == -1 else base for factor, base in bases if factor > 0)
    return {base for base in alone if base.is_Symbol and base.is_positive is None}


@lru_cache(maxsize=4096)
def tidy_powers(expression: sp.Expr) -> sp.Expr:
    """Factor an expression that holds roots, logarithms or symbolic powers."""
    if expression.is_Atom:
        return expression
    if positive := {symbol: sp.Dummy(positive=True) for symbol in sp.ordered(_must_be_positive(expression))}:
        return tidy_powers(expression.xreplace(positive)).xreplace({new: old for old, new in positive.items()})
    opened = sp.expand_func(expression) if expression.has(sp.gamma, sp.uppergamma) else expression
    opened = opened.xreplace({part: sp.expand_log(part) for part in opened.atoms(sp.log)}).replace(sp.exp, exp_as_power)
    fraction = _without_whole_roots(_canonical(_by_primes(opened)))
    if any(power.args[1].is_Rational for power in fraction.atoms(_Power)):
        fraction = _without_whole_roots(lowest_terms(fraction))  # multiplying out makes more of them
    return _in_factors(fraction).replace(_Power, sp.Pow)


def reduces_to_zero(expression: sp.Expr) -> bool:
    """True is a proof, by exact rewriting. False only means that none was found."""
    tilted = expression.subs(alpha, _TILT / (1 + eta)) if expression.has(1 + eta) else expression
    if lowest_terms(tilted) == 0:
        return True
    # With roots restored, expanding the numerator uses sqrt(w)^2 = w, which lowest_terms does not know.
    numerator = sp.numer(lowest_terms(_canonical(expression)))
    if sp.expand(numerator.replace(_Power, lambda b, e: b**e if e.is_Rational else _Power(b, e))) == 0:
        return True
    return sp.count_ops(expression) < _LARGEST_SIMPLIFIED and sp.simplify(expression) == 0


def cofactor(matrix: list[list[sp.Expr]], row: int, column: int) -> sp.Expr:
    minor = [entries[:column] + entries[column + 1 :] for entries in matrix[:row] + matrix[row + 1 :]]
    return (-1) ** (row + column) * determinant(minor)


def determinant(matrix: list[list[sp.Expr]]) -> sp.Expr:
    """Return Laplace's expansion as it stands. SymPy's own takes seconds to simplify it."""
    terms = (entries[0] * cofactor(matrix, row, 0) for row, entries in enumerate(matrix))
    return sp.Add(*terms) if matrix else sp.S.One
