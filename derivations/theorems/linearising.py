"""Taking a definition to first order, part by part. Sums become integrals, and roots follow from their slopes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise, product

import sympy as sp

from tailproof.derivations.algebra.orders import Cancelled, first_term, leading, series
from tailproof.derivations.algebra.powers import crossings, integral, neat
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.theorems.linear import At, Linear, Slope, Source, Summing, gathered, moved, scaled, within
from tailproof.derivations.theorems.nodes import INDICES, STATISTICS, Above, Order, Root, Total, k, outermost
from tailproof.derivations.theorems.tails import Tail, second_order

step = sp.Dummy("step", positive=True)  # 1 / k
_RANGE_OF_ROOTS = (sp.Rational(1, 10**4), sp.Integer(100))


@dataclass(frozen=True)
class _Piece:
    """A stretch of a sum on which its summand is smooth. `gap` is what passes 0 at its start, if anything does."""

    body: sp.Expr
    low: sp.Expr
    high: sp.Expr
    gap: sp.Expr | None


def _innermost_switch(expression: sp.Expr, index: sp.Symbol) -> Above | None:
    for part in outermost(expression, (Above, *STATISTICS)):
        if isinstance(part, Above) and index in part.free_symbols:
            return _innermost_switch(part.gap, index) or part
    return None


def _cofactor(matrix: list[list[sp.Expr]], row: int, column: int) -> sp.Expr:
    minor = [entries[:column] + entries[column + 1 :] for entries in matrix[:row] + matrix[row + 1 :]]
    return (-1) ** (row + column) * _determinant(minor)


def _determinant(matrix: list[list[sp.Expr]]) -> sp.Expr:
    """Return Laplace's expansion as it stands. SymPy's own takes seconds to simplify it."""
    return (
        sp.Add(*(entries[0] * _cofactor(matrix, row, 0) for row, entries in enumerate(matrix))) if matrix else sp.S.One
    )


class Lineariser:
    """Every index counts in units of k here, so that it is a place. `sizes` gives n, and beta if it is known."""

    def __init__(self, tail: Tail, reference: Reference, sizes: dict[sp.Symbol, sp.Expr]) -> None:
        self._tail = tail
        self._reference = reference
        self._scaling = {k: 1 / step, **{index: index / step for index in INDICES}, **sizes}
        self._unknowns: dict[sp.Symbol, sp.Expr] = {}
        self._known: dict[sp.Expr, Linear] = {}
        self._wants_weights = True
        # An order statistic lies a random number of steps from its place. That matters only in a spacing.
        self.jitters: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = {}
        self.roots: dict[Root, tuple[sp.Expr, ...]] = {}
        self.is_smooth = True

    def of(self, expression: sp.Expr, given: dict[sp.Expr, Linear] | None = None) -> Linear:
        """Return the first order of a function of statistics. `given` may replace that of each."""
        switches = [part for part in outermost(expression, (Above, *STATISTICS)) if isinstance(part, Above)]
        expression = expression.xreplace({switch: self._settled(switch, given) for switch in switches})
        statistics = outermost(expression, STATISTICS)
        stand_ins = {statistic: sp.Dummy(real=True) for statistic in statistics}
        function = expression.xreplace(stand_ins).xreplace(self._scaling)
        parts = {
            stand_ins[statistic]: (given or {}).get(statistic) or self.statistic(statistic) for statistic in statistics
        }
        for symbol, limit in ({second_order: sp.S.Zero} | self._unknowns).items():
            if symbol in function.free_symbols:
                parts[symbol] = Linear(limit, {symbol: sp.S.One})
        limits = {symbol: part.limit for symbol, part in parts.items()}
        if not self._wants_weights:
            return Linear(function.xreplace(limits))
        steady = {symbol: self._without_jitter(limit) for symbol, limit in limits.items()}
        slopes = (
            (part.weights, function.diff(symbol).xreplace(steady)) for symbol, part in parts.items() if part.weights
        )
        return Linear(function.xreplace(limits), gathered(term for slope in slopes for term in scaled(*slope)))

    def statistic(self, statistic: sp.Expr) -> Linear:
        if statistic in self._known:
            return self._known[statistic]
        if isinstance(statistic, Order):
            found = self._order(statistic)
        else:
            found = self._total(statistic) if isinstance(statistic, Total) else self._root(statistic)
        if self._wants_weights and not statistic.free_symbols & {*INDICES, *self._unknowns}:
            self._known[statistic] = found
        return found

    def _without_jitter(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace({jitter: offset for jitter, (_, offset) in self.jitters.items()})

    def _gap(self, gap: sp.Expr, given: dict[sp.Expr, Linear] | None = None) -> sp.Expr:
        """Return the leading term of what an indicator compares with 0."""
        found = leading(self.of(gap, given).limit, step, self._reference)
        if not found.terms or found.terms[0].has(*self.jitters):
            raise DerivationError(
                "a kink or jump acts on a spacing, or on something whose limit is 0, so the limit is not normal in "
                "general; remove the indicator, max, min or absolute value"
            )
        return found.terms[0]

    def _settled(self, switch: Above, given: dict[sp.Expr, Linear] | None = None) -> sp.Expr:
        gap = self._gap(switch.gap, given)
        if second_order in gap.free_symbols:
            gap = leading(gap, second_order, self._reference).terms[0]
        return sp.S(int(self._reference.sign(neat(gap)) > 0))

    def _place_of(self, rank: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return a rank's place and the steps that are left over. The whole sample ends at infinity."""
        scaled_rank = sp.expand(rank.xreplace(self._scaling))
        where = sp.expand(scaled_rank * step).coeff(step, 0)
        offset = sp.expand(scaled_rank - where / step)
        if offset.has(step) or where.has(step):
            raise DerivationError(f"the rank {rank} is no multiple of k; use ranks such as k/2, 2k or i")
        return sp.oo if rank.free_symbols & self._scaling.keys() - {k, *INDICES} else where, offset

    def _order(self, order: Order) -> Linear:
        where, offset = self._place_of(order.rank)
        if where in (0, sp.oo):
            raise DerivationError(
                f"the definition uses {order}, whose rank from the top is no multiple of k, and the expansion covers "
                "only those; use an order statistic such as X[n - k/10]"
            )
        if self._reference.sign(where) <= 0:
            raise BadPoint(f"{order} lies beyond the largest value; check its index")
        jitter = next((symbol for symbol, known in self.jitters.items() if known == (where, offset)), None)
        if jitter is None:
            jitter = sp.Dummy("jitter", real=True)
            self.jitters[jitter] = (where, offset)
        self._reference.values.setdefault(jitter, 0.37 * len(self.jitters) ** 1.5)
        slope = self._tail.slope_at(where + step * offset)
        weights = gathered([(At(where), slope), (Slope(where), step * offset * slope)])
        return Linear(self._tail.at(where + step * jitter), weights)

    def _pieces(self, piece: _Piece, index: sp.Symbol) -> Iterator[_Piece]:
        if (switch := _innermost_switch(piece.body, index)) is None:
            yield piece
            return
        self.is_smooth = False
        with self._reference.between(index, piece.low, piece.high):
            gap = self._gap(switch.gap)
            cuts = crossings(gap, index, piece.low, piece.high, self._reference)
        for low, high in pairwise([piece.low, *cuts, piece.high]):
            with self._reference.between(index, low, high):
                sign = self._reference.sign(gap)
            same = {
                kind(side * switch.gap): int(side * sign > 0)
                for kind in (Above, *Above.__subclasses__())
                for side in (1, -1)
            }
            body = sp.S(piece.body.xreplace(same))
            yield from self._pieces(_Piece(body, low, high, piece.gap if low == piece.low else switch.gap), index)

    def _total(self, total: Total) -> Linear:
        index = total.index
        low, high = (self._place_of(end)[0] for end in total.ends)
        if not self._reference.is_below(low, high):
            raise BadPoint(f"the number of terms in a sum over {index} does not grow with k; check its ends")
        pieces = list(self._pieces(_Piece(total.body, low, high, None), index))
        summands = []
        limit = sp.S.Zero
        weights: list[tuple[Source, sp.Expr]] = []
        for piece in pieces:
            with self._reference.between(index, piece.low, piece.high):
                summand = self._summand(piece, index)
                summands.append(summand.limit)
                limit += integral(summand.limit, index, piece.low, piece.high, self._reference) if summand.limit else 0
                summing = Summing(index, piece.low, piece.high, self._reference)
                weights += [part for term in summand.weights.items() for part in summing.of(*term)]
        if self._wants_weights:
            for piece, (before, after) in zip(pieces[1:], pairwise(summands), strict=True):
                weights += self._moved_jump(piece, index, before - after)
        return Linear(neat(limit) / step, gathered(scaled(gathered(weights), 1 / step)))

    def _summand(self, piece: _Piece, index: sp.Symbol) -> Linear:
        """Return the leading terms of a summand, in which each spacing has its mean."""
        if piece.body == 0:
            return Linear(sp.S.Zero)
        if piece.high == sp.oo:
            raise DerivationError(
                "a sum runs over the whole sample, so it is no statistic of the tail; end it at a multiple of k"
            )
        reference = self._reference
        exact = self.of(piece.body)
        limit = first_term(exact.limit, step, reference)
        own = [
            jitter for jitter, (where, _) in self.jitters.items() if index in where.free_symbols and limit.has(jitter)
        ]
        if any(not reference.is_zero(limit.diff(first, second)) for first in own for second in own):
            raise DerivationError(
                "a summand is not linear in the spacings, which keep their own noise as k grows, and the expansion "
                "does not cover that; weight the spacings instead"
            )
        limit = limit.xreplace({jitter: self.jitters[jitter][1] for jitter in own})
        weights = {
            source: self._leading_weight(source, weight)
            for source, weight in exact.weights.items()
            if not isinstance(source, Slope) or (own and index in source.where.free_symbols)
        }
        return Linear(limit, gathered(weights.items()))

    def _leading_weight(self, source: Source, weight: sp.Expr) -> sp.Expr:
        with within(source, self._reference):
            return first_term(weight, step, self._reference)

    def _moved_jump(self, piece: _Piece, index: sp.Symbol, jump: sp.Expr) -> Iterator[tuple[Source, sp.Expr]]:
        """Yield the effect of the noise that moves a jump of the summand, by Leibniz's rule."""
        there = {index: piece.low}
        if piece.gap is None or self._reference.is_zero(jump.xreplace(there)):
            return
        with self._reference.between(index, piece.low, piece.high):
            gap = self.of(piece.gap)
            factor = -jump / first_term(gap.limit, step, self._reference).diff(index)
            for source, weight in scaled(gap.weights, factor):
                if not isinstance(source, Slope):
                    yield moved(source, there), self._leading_weight(source, weight).xreplace(there)

    @contextmanager
    def _assuming(self, limits: dict[sp.Symbol, sp.Expr], wants_weights: bool) -> Iterator[None]:
        outer = self._unknowns, self._wants_weights
        self._unknowns = self._unknowns | limits
        self._wants_weights &= wants_weights
        try:
            yield
        finally:
            self._unknowns, self._wants_weights = outer

    def _solves(self, root: Root, limits: tuple[sp.Expr, ...]) -> bool:
        conditions = set(self._reference.conditions)
        try:
            with self._assuming(dict(zip(root.unknowns, limits, strict=True)), wants_weights=False):
                values = (self.of(equation).limit for equation in root.equations)
                return not any(series(value, step, 1, self._reference).terms for value in values)
        except (BadPoint, Cancelled):
            return False
        finally:
            self._reference.conditions = conditions

    def _limits_of(self, root: Root) -> tuple[sp.Expr, ...]:
        """Try what an unknown usually estimates: gamma, the scale, or a simple product of them. Then solve."""
        index, scale = self._tail.index, self._tail.scale
        usual = [index, scale, 1 / index, index / scale, sp.S.Zero, sp.S.One, scale / index, 1 / scale]
        choices = sorted(
            product(range(len(usual)), repeat=len(root.unknowns)), key=lambda choice: (max(choice), sum(choice))
        )
        for choice in choices:
            if self._solves(root, limits := tuple(usual[number] for number in choice)):
                return limits
        if len(root.unknowns) == 1 and (limit := self._solved(root)) is not None:
            return (limit,)
        names = " and ".join(map(str, root.unknowns))
        raise BadPoint(
            f"no limit of {names} was found that solves the equations in the limit; check them, or write them in "
            "gamma and the scale"
        )

    def _solved(self, root: Root) -> sp.Expr | None:
        """Return the positive limit of a single unknown. The pieces of its equation may change as it is neared."""
        unknown = sp.Dummy("r", positive=True)
        guess = abs(self._reference.value(self._tail.index))
        for _ in range(3):
            self._reference.values[unknown] = guess
            with self._assuming({root.unknown: unknown}, wants_weights=False):
                equation = first_term(self.of(root.equations[0]).limit, step, self._reference).xreplace({step: 1})
            found = crossings(equation, unknown, *_RANGE_OF_ROOTS, self._reference)
            if not found:
                return None
            limit = min(found, key=lambda candidate: abs(self._reference.value(candidate) - guess))
            if self._solves(root, (limit,)):
                return limit
            guess = self._reference.value(limit)
        return None

    def _root(self, root: Root) -> Linear:
        if root.system not in self.roots:
            self.roots[root.system] = self._limits_of(root.system)
        limits = dict(zip(root.unknowns, self.roots[root.system], strict=True))
        if not self._wants_weights:
            return Linear(limits[root.unknown])
        with self._assuming(limits, wants_weights=True):
            equations = [self.of(equation).weights for equation in root.equations]
        slopes = [
            [neat(first_term(weights.get(unknown, sp.S.Zero), step, self._reference)) for unknown in root.unknowns]
            for weights in equations
        ]
        determinant = _determinant(slopes)
        if self._reference.is_zero(determinant):
            raise BadPoint("the equations do not identify their unknowns, as their slope is singular; check them")
        column = root.unknowns.index(root.unknown)
        loadings = [neat(-_cofactor(slopes, row, column) / determinant) for row in range(len(slopes))]
        terms = (
            term for weights, loading in zip(equations, loadings, strict=True) for term in scaled(weights, loading)
        )
        return Linear(limits[root.unknown], gathered(term for term in terms if term[0] not in root.unknowns))
