"""Taking a definition to first order, part by part. Sums become integrals, and roots follow from their slopes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from tailproof.derivations.algebra.exact import cofactor, determinant
from tailproof.derivations.algebra.orders import first_term, leading, series
from tailproof.derivations.algebra.powers import crossings, integral, neat
from tailproof.derivations.algebra.reference import BadPoint, Reference
from tailproof.derivations.algebra.shared_parts import derivative, substituted, symbols_of
from tailproof.derivations.errors import DerivationError
from tailproof.derivations.symbols import n
from tailproof.derivations.theorems import spacings
from tailproof.derivations.theorems.linear import (
    At,
    Linear,
    Over,
    Piece,
    Residual,
    Slope,
    Source,
    Summing,
    Weights,
    gathered,
    moved,
    scaled,
    step,
    within,
)
from tailproof.derivations.theorems.made_columns import MadeColumn, made_column
from tailproof.derivations.theorems.nodes import (
    INDICES,
    ROW_RANKS,
    STATISTICS,
    Above,
    Column,
    Integrated,
    Order,
    Root,
    Total,
    k,
    outermost,
)
from tailproof.derivations.theorems.rows import WHOLE_SAMPLE, summed_over_rows
from tailproof.derivations.theorems.tails import Tail, relative_rank, second_order
from tailproof.derivations.theorems.unknowns import Limits, solved_limits

_RUNNING = frozenset({*INDICES, *ROW_RANKS})
_OWN_RESIDUAL = Residual(sp.S.Zero, sp.S.Zero)  # of the spacing at the index, before the sum is taken


@lru_cache(maxsize=4096)
def _stand_in(statistic: sp.Expr) -> sp.Symbol:
    """Return the same symbol for a statistic each time, so that what is known of a function of it is found again."""
    return sp.Dummy(real=True)


def _innermost_switch(expression: sp.Expr, index: sp.Symbol) -> Above | None:
    for part in outermost(expression, (Above, *STATISTICS)):
        if isinstance(part, Above) and index in symbols_of(part):
            return _innermost_switch(part.gap, index) or part
    return None


class Lineariser:
    """Every index counts in units of k here, so that it is a relative rank. `sizes` gives n, and beta if it is known.

    It knows nothing of the sample but each column's quantile. `roots` may state the limits of unknowns.
    """

    def __init__(
        self,
        tails: Sequence[Tail],
        reference: Reference,
        sizes: Mapping[sp.Symbol, sp.Expr],
        roots: Mapping[Root, Limits] | None = None,
    ) -> None:
        self.reference = reference
        self._tails = tails
        self._made_columns: dict[sp.Expr, MadeColumn] = {}
        self._scaling = {k: 1 / step, **{index: index / step for index in _RUNNING}, **sizes}
        self._unknowns: dict[sp.Symbol, sp.Expr] = {}
        self._known: dict[sp.Expr, Linear] = {}
        self._solutions: dict[Root, Callable[[int], Linear]] = {}
        self._wants_weights = True
        # An order statistic lies a random number of steps from its rank. That matters only in a spacing.
        self.jitters: dict[sp.Symbol, tuple[At, sp.Expr]] = {}
        self._random_jitters: set[sp.Symbol] = set()
        self.roots = dict(roots or {})
        self.is_smooth = True
        self.takes_any_rank = False  # as a quantile of the population may

    def whole(self, expression: sp.Expr, given: dict[sp.Expr, Linear] | None = None) -> Linear:
        """Return the first order of a definition, with the noise of each made column traced to the sample's own."""
        linear = self.of(expression, given)
        return Linear(linear.limit, self.traced(linear.weights))

    def limit_of(self, expression: sp.Expr) -> sp.Expr:
        """Return the limit alone, which may exist where the noise has no law."""
        with self._assuming({}, wants_weights=False):
            return self.of(expression).limit

    def traced(self, weights: Weights) -> Weights:
        """Return the weights with those on a made column as weights on the counts that give it."""
        terms: list[tuple[Source, sp.Expr]] = []
        for source, weight in weights.items():
            column = getattr(source, "column", 0)
            if isinstance(column, int):
                terms.append((source, weight))
            elif isinstance(source, At | Over):
                terms += self._made(column).traced(source, weight, self.reference)
        return gathered(terms)

    def of(self, expression: sp.Expr, given: dict[sp.Expr, Linear] | None = None) -> Linear:
        """Return the first order of a function of statistics. `given` may replace that of each."""
        switches = [part for part in outermost(expression, (Above, *STATISTICS)) if isinstance(part, Above)]
        expression = sp.S(expression.xreplace({switch: self._settled(switch, given) for switch in switches}))
        statistics = outermost(expression, STATISTICS)
        stand_ins = {statistic: _stand_in(statistic) for statistic in statistics}
        function = substituted(expression.xreplace(stand_ins), self._scaling)
        parts = {
            stand_ins[statistic]: (given or {}).get(statistic) or self.statistic(statistic) for statistic in statistics
        }
        for symbol, limit in ({second_order: sp.S.Zero} | self._unknowns).items():
            if symbol in symbols_of(function):
                parts[symbol] = Linear(limit, {symbol: sp.S.One})
        limits = {symbol: part.limit for symbol, part in parts.items()}
        if not self._wants_weights:
            return Linear(substituted(function, limits))
        steady = {symbol: self._without_jitter(limit) for symbol, limit in limits.items()}
        slopes = (
            (part.weights, substituted(derivative(function, symbol), steady))
            for symbol, part in parts.items()
            if part.weights
        )
        return Linear(substituted(function, limits), gathered(term for slope in slopes for term in scaled(*slope)))

    def statistic(self, statistic: sp.Expr) -> Linear:
        if statistic in self._known:
            return self._known[statistic]
        if isinstance(statistic, Order):
            found = self._order(statistic)
        elif isinstance(statistic, Root):
            found = self._root(statistic)
        elif isinstance(statistic, Integrated):
            share = sp.Dummy("t", positive=True)
            found = self.summed(statistic.on_unit_interval(share), share, sp.S.Zero, sp.S.One)
        else:
            mean = self._total(statistic) if isinstance(statistic, Total) else summed_over_rows(self, statistic.body)
            found = Linear(mean.limit / step, gathered(scaled(mean.weights, 1 / step)))
        if self._wants_weights and self._is_fixed(statistic):
            self._known[statistic] = found
        return found

    def _is_fixed(self, statistic: sp.Expr) -> bool:
        """Whether it is the same wherever it occurs."""
        return not any(each.is_Dummy or each in _RUNNING or each in self._unknowns for each in symbols_of(statistic))

    def _without_jitter(self, expression: sp.Expr) -> sp.Expr:
        steady = {jitter: steps for jitter, (_, steps) in self.jitters.items() if jitter not in self._random_jitters}
        return substituted(expression, steady)

    def _gap(self, gap: sp.Expr, given: dict[sp.Expr, Linear] | None = None) -> sp.Expr:
        """Return the leading term of what an indicator compares with 0."""
        found = leading(self.of(gap, given).limit, step, self.reference)
        if not found.terms or found.terms[0].has(*self.jitters):
            raise DerivationError(
                "a kink or jump acts on a spacing, or on something whose limit is 0, so the limit is not normal in "
                "general; remove the indicator, max, min or absolute value"
            )
        return found.terms[0]

    def _settled(self, switch: Above, given: dict[sp.Expr, Linear] | None = None) -> sp.Expr:
        gap = self._gap(switch.gap, given)
        if second_order in symbols_of(gap):
            gap = leading(gap, second_order, self.reference).terms[0]
        return sp.S(int(self.reference.sign(neat(gap)) > 0))

    def _relative(self, rank: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return a rank over k, and the steps that are left over. The whole sample ends at infinity."""
        if rank.has(n) and not (self.takes_any_rank and rank != n):
            return sp.oo, sp.S.Zero
        scaled_rank = sp.expand(rank.xreplace(self._scaling))
        where = sp.expand(scaled_rank * step).coeff(step, 0)
        steps = sp.expand(scaled_rank - where / step)
        if steps.has(step) or where.has(step):
            found = leading(scaled_rank, step, self.reference)
            if found.order != -1:
                raise DerivationError(f"the rank {rank} is no multiple of k; use ranks such as k/2, 2k or i")
            return found.terms[0], leading(scaled_rank, step, self.reference, count=2).coefficient(0)
        return where, steps

    def _made(self, function: sp.Expr) -> MadeColumn:
        if function not in self._made_columns:
            wanted, self._wants_weights = self._wants_weights, True
            self._made_columns[function] = made_column(self, function)
            self._wants_weights = wanted
        return self._made_columns[function]

    def _tail_of(self, column: Column) -> Tail:
        if isinstance(column, int):
            return self._tails[column]
        return replace(self._tails[0], quantile=self._made(column).quantile)

    def _order(self, order: Order) -> Linear:
        where, steps = self._relative(order.rank)
        if where in (0, sp.oo):
            raise DerivationError(
                f"the definition uses {order}, whose rank from the top is no multiple of k, and the expansion covers "
                "only those; use an order statistic such as X[n - k/10]"
            )
        if self.reference.sign(where) <= 0:
            raise BadPoint(f"{order} lies beyond the largest value; check its index")
        tail = self._tail_of(order.column)
        source = At(where, order.column)
        jitter = next((symbol for symbol, known in self.jitters.items() if known == (source, steps)), None)
        if jitter is None:
            jitter = sp.Dummy("jitter", real=True)
            self.jitters[jitter] = (source, steps)
            # Unremarkable, and in the order of the ranks.
            self.reference.values[jitter] = 1.37 * self.reference.value(steps) + 0.9 / (1 + len(self.jitters) ** 0.7)
        shift = step * self._without_jitter(jitter)
        slope = tail.slope_at(where + shift)
        weights = gathered([(source, slope), (Slope(where, order.column), shift * slope)])
        return Linear(tail.at(where + step * jitter), weights)

    def pieces(self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> list[Piece]:
        """Return the ranges of the index between which the summand has a kink or a jump."""
        return list(self._pieces(Piece(body, low, high), index))

    def _pieces(self, piece: Piece, index: sp.Symbol) -> Iterator[Piece]:
        if (switch := _innermost_switch(piece.body, index)) is None:
            yield piece
            return
        self.is_smooth = False
        with self.reference.between(index, piece.low, piece.high):
            gap = self._gap(switch.gap)
            cuts = crossings(gap, index, piece.low, piece.high, self.reference)
        for low, high in pairwise([piece.low, *cuts, piece.high]):
            with self.reference.between(index, low, high):
                sign = self.reference.sign(gap)
            same = {
                kind(side * switch.gap): int(side * sign > 0)
                for kind in (Above, *Above.__subclasses__())
                for side in (1, -1)
            }
            body = sp.S(piece.body.xreplace(same))
            yield from self._pieces(Piece(body, low, high, piece.gap if low == piece.low else switch.gap), index)

    def _total(self, total: Total) -> Linear:
        low, high = (self._relative(end)[0] for end in total.ends)
        if not self.reference.is_below(low, high):
            raise BadPoint(f"the number of terms in a sum over {total.index} does not grow with k; check its ends")
        return self.summed(total.body, total.index, low, high)

    def summed(self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Linear:
        """Return the integral of a function of statistics, which for an index is its sum over k."""
        pieces = self.pieces(body, index, low, high)
        summands = []
        limit = sp.S.Zero
        weights: list[tuple[Source, sp.Expr]] = []
        for piece in pieces:
            if piece.high == sp.oo and index in symbols_of(piece.body):
                raise DerivationError(WHOLE_SAMPLE)
            end = self._scaling[n] * step if piece.high == sp.oo else piece.high
            with self.reference.between(index, piece.low, piece.high):
                summand = self.summand(piece, index)
                summands.append(summand.limit)
                limit += integral(summand.limit, index, piece.low, end, self.reference)
                own = {source: weight for source, weight in summand.weights.items() if source != _OWN_RESIDUAL}
                weights += Summing(index, piece.low, end, self.reference).all_of(own)
                if residual := summand.weights.get(_OWN_RESIDUAL):
                    weights.append((Residual(piece.low, end), residual.xreplace({index: relative_rank})))
        for piece, (before, after) in zip(pieces[1:], pairwise(summands), strict=True):
            # By Leibniz's rule, the noise that moves a jump counts by its height.
            jump = sp.S((before - after).xreplace({index: piece.low}))
            if self._wants_weights and not self.reference.is_zero(jump):
                weights += scaled(self.cut(piece, index), jump)
        return Linear(neat(limit), gathered(weights))

    def summand(self, piece: Piece, index: sp.Symbol) -> Linear:
        """Return the leading terms of a summand, averaged over its spacings."""
        if piece.body == 0:
            return Linear(sp.S.Zero)
        exact = self.of(piece.body)
        limit = first_term(exact.limit, step, self.reference)
        own = {
            jitter: at for jitter, at in self.jitters.items() if index in at[0].where.free_symbols and limit.has(jitter)
        }
        if spacings.is_linear(limit, own, self.reference):
            limit = limit.xreplace({jitter: steps for jitter, (_, steps) in own.items()})
            return Linear(limit, self._leading_weights(exact.weights, index, bool(own)))
        self._random_jitters = set(own)
        weights = self._leading_weights(self.of(piece.body).weights, index, has_spacing=True)
        self._random_jitters = set()
        mean, residual = spacings.averaged(Linear(limit, weights), own, index, self.reference)
        return Linear(mean.limit, gathered([*mean.weights.items(), (_OWN_RESIDUAL, residual)]))

    def _leading_weights(self, weights: Weights, index: sp.Symbol, has_spacing: bool) -> Weights:
        found = []
        for source, weight in weights.items():
            if not isinstance(source, Slope) or (has_spacing and index in source.where.free_symbols):
                with within(source, self.reference):
                    found.append((source, first_term(weight, step, self.reference)))
        return gathered(found)

    def cut(self, piece: Piece, index: sp.Symbol) -> Weights:
        """Return the weights of the noise that moves the start of a piece."""
        if piece.gap is None:
            return {}
        there = {index: piece.low}
        with self.reference.between(index, piece.low, piece.high):
            gap = self.of(piece.gap)
            factor = -1 / first_term(gap.limit, step, self.reference).diff(index)
            weights = self._leading_weights(dict(scaled(gap.weights, factor)), index, has_spacing=False)
        return gathered((moved(source, there), weight.xreplace(there)) for source, weight in weights.items())

    @contextmanager
    def _assuming(self, limits: Mapping[sp.Symbol, sp.Expr], wants_weights: bool) -> Iterator[None]:
        outer = self._unknowns, self._wants_weights
        self._unknowns = {**self._unknowns, **limits}
        self._wants_weights &= wants_weights
        try:
            yield
        finally:
            self._unknowns, self._wants_weights = outer

    def _limits_of(self, root: Root) -> Limits:
        def equations(limits: Limits) -> list[sp.Expr]:
            with self._assuming(dict(zip(root.unknowns, limits, strict=True)), wants_weights=False):
                values = [self.of(equation).limit for equation in root.equations]
            return [sp.Add(*series(value, step, 1, self.reference).terms) for value in values]

        if root not in self.roots:
            index, scale = (self.reference.value(size) for size in (self._tails[0].index, self._tails[0].scale))
            sizes = (index, scale, 1 / index, index / scale, 0.0, 1.0)
            self.roots[root] = solved_limits(root.unknowns, equations, sizes, self.reference)
        return self.roots[root]

    def _root(self, root: Root) -> Linear:
        limits = self._limits_of(root.system)
        column = root.unknowns.index(root.unknown)
        if root.system in self._solutions:
            return self._solutions[root.system](column)
        if not self._wants_weights:
            return Linear(limits[column])
        with self._assuming(dict(zip(root.unknowns, limits, strict=True)), wants_weights=True):
            equations = [self.of(equation).weights for equation in root.equations]
        slopes = [
            [neat(first_term(weights.get(unknown, sp.S.Zero), step, self.reference)) for unknown in root.unknowns]
            for weights in equations
        ]
        whole = determinant(slopes)
        if self.reference.is_zero(whole):
            raise BadPoint("the equations do not identify their unknowns, as their slope is singular; check them")

        def solved(column: int) -> Linear:
            loadings = [neat(-cofactor(slopes, row, column) / whole) for row in range(len(slopes))]
            terms = (term for pair in zip(equations, loadings, strict=True) for term in scaled(*pair))
            return Linear(limits[column], gathered(term for term in terms if term[0] not in root.unknowns))

        if self._is_fixed(root):
            self._solutions[root.system] = solved
        return solved(column)
