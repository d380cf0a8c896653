"""A law whose location, spread and tail follow covariates, with the scores of its likelihood.

A value is `location + spread * (offset + transformed residual)`. The residual is given a working law, which only
weighs the rows: the unbounded logistic law of Tadikamalla and Johnson (1982). Its tails are powers, so its scores are
bounded.
"""

import sympy as sp

value, location, log_spread, log_power, offset = sp.symbols("value location log_spread log_power offset", real=True)
log_heaviness, skew, log_odds, logit = sp.symbols("log_heaviness skew log_odds logit", real=True)
residual, excess, knee, power = sp.symbols("residual excess knee power", positive=True)
successes, trials = sp.symbols("successes trials", positive=True)

PARAMETERS = (location, log_spread, log_power, offset, log_heaviness, skew)


def box_cox_residual() -> sp.Expr:
    """The Box-Cox power of a positive residual. The power 1 leaves it as it is, and its slope at 0 is always 1."""
    return knee * ((1 + residual / knee) ** power - 1) / power


def inverse_box_cox_residual() -> sp.Expr:
    """The residual whose Box-Cox power is `excess`."""
    base = sp.Symbol("base", positive=True)
    (from_base,) = sp.solve(1 + residual / knee - base, residual)
    (at_excess,) = sp.solve(box_cox_residual().subs(1 + residual / knee, base) - excess, base)
    return from_base.subs(base, at_excess)


def working_logit() -> sp.Expr:
    """The log odds that the working law stays below `value`. At 0 they are `log_odds`, and their slope is 1."""
    rise = sp.asinh(sp.exp(log_heaviness) * value + skew) - sp.asinh(skew)
    return log_odds + rise / sp.diff(rise, value).subs(value, 0)


def working_quantile() -> sp.Expr:
    """The value at which those log odds are `logit`."""
    angle = sp.Symbol("angle", real=True)
    inner = sp.exp(log_heaviness) * value + skew
    (at_logit,) = sp.solve(working_logit().subs(sp.asinh(inner), angle) - logit, angle)
    (at_angle,) = sp.solve(inner - sp.sinh(angle), value)
    return at_angle.subs(angle, at_logit)


def _log_logistic(odds: sp.Expr) -> sp.Expr:
    return -sp.log(1 + sp.exp(-odds))


def _log_likelihood(is_transformed: bool, is_censored: bool) -> sp.Expr:
    standard = (value - location) * sp.exp(-log_spread) - offset
    own = inverse_box_cox_residual().subs(power, sp.exp(log_power)) if is_transformed else excess
    odds = working_logit().subs(value, own)
    log_chance = _log_logistic(odds)
    if is_censored:
        return log_chance.subs(excess, standard)
    log_slope = sp.log(sp.diff(odds, excess)) + sp.log(sp.diff(standard, value))
    return (2 * log_chance - odds + log_slope).subs(excess, standard)


def likelihood_and_scores(is_transformed: bool, is_censored: bool) -> list[sp.Expr]:
    """One row's log likelihood, and its slope in each parameter. Only a value above the location is transformed.

    A censored row is known only to lie at or below its value.
    """
    likelihood = _log_likelihood(is_transformed, is_censored)
    return [likelihood, *(sp.diff(likelihood, parameter) for parameter in PARAMETERS)]


def binomial_jet() -> list[sp.Expr]:
    """The binomial log likelihood at these log odds, its slope, and Fisher's information."""
    likelihood = successes * _log_logistic(logit) + (trials - successes) * _log_logistic(-logit)
    return [likelihood, sp.diff(likelihood, logit), sp.factor(-sp.diff(likelihood, logit, 2))]
