"""Which derived expressions become numerical functions, by generated module."""

from collections.abc import Callable

import sympy as sp

from tailproof.derivations.models import clusters, copulas, counts, covariates, joint_tail, margins, simulation
from tailproof.derivations.papers import epd, epd_limits, eta_estimators, ranking, regression, stdf, thresholds
from tailproof.derivations.symbols import a, alpha, delta, eta, log_z, n, r, rho, t, tau, true_rho, x
from tailproof.derivations.text.codegen import Function
from tailproof.derivations.theorems.closed_form import ClosedForm
from tailproof.derivations.theorems.tails import dutang_unit

LAWS: dict[str, Callable[[], ClosedForm]] = {
    "epd": epd_limits.law,
    "epd-linear": eta_estimators.linear_law,
    "hill": eta_estimators.hill_law,
    "moment": eta_estimators.moment_law,
    "exponential": eta_estimators.exponential_law,
}
JET = "with its gradient and Hessian in (eta, delta)"
CHART = "b, and the gradient and Hessian in (log eta, b), where b is"


def _epd() -> list[Function]:
    point = (log_z, eta, delta, rho)
    chart = (eta, delta, rho, *epd.JET)
    log_survival = epd.log_survival()
    survival_jet = [log_survival, *(sp.diff(log_survival, name) for name in (eta, delta, log_z))]
    return [
        Function("log_density", point, epd.log_density(), "log h(z)."),
        Function("log_survival", point, survival_jet, "log P(Z > z), and its slopes in eta, delta and log z."),
        Function("data_terms", (*point, alpha), epd.data_terms(), f"One excess's share of the divergence, {JET}."),
        Function("model_terms", (*point, alpha), epd.model_terms(), f"h^(1 + alpha) dz / d log z, {JET}."),
        Function("integrand_decay", (eta, alpha), epd.integrand_decay(), "The final decay rate of model_terms."),
        Function("delta_from_density", (eta, epd.b, rho), epd.delta_from_density(), "delta such that h(1) = b."),
        Function(
            "density_chart",
            chart,
            epd.pull_back(epd.delta_from_density(), epd.density_at_threshold()),
            f"{CHART} h(1).",
        ),
        Function("delta_chart", chart, epd.pull_back(epd.b, delta), f"{CHART} delta."),
    ]


def _laws() -> list[Function]:
    gap = "Of the robust estimate of log eta less the one at alpha = 0."
    functions = [Function("epd_gap_variance", (eta, alpha, rho), epd_limits.gap_variance(), gap)]
    functions.append(Function("dutang_unit", (eta,), dutang_unit(eta), "A bias, over the same per unit of A(n/m)."))
    for method, derive in LAWS.items():
        law = derive()
        name = method.replace("-", "_")
        parameters = (eta, alpha, rho)
        functions += [
            Function(f"{name}_variance", parameters, law.variance, "Of the estimate of eta."),
            Function(f"{name}_covariance", parameters, list(law.covariance), "By rows."),
            Function(f"{name}_bias", (*parameters, true_rho), list(law.bias), "Per unit of lambda xi c^rho_0."),
            Function(f"{name}_influence", (log_z, *parameters), list(law.influence), "Of one relative excess."),
        ]
    return functions


def _estimates() -> list[Function]:
    e = eta_estimators
    return [
        Function("moment_estimate", (e.hill, e.second_moment), e.moment_estimate(), "From two log moments."),
        Function("linear_estimates", (e.hill, e.power_mean, rho), list(e.linear_estimates()), "eta and delta."),
        Function(
            "exponential_terms",
            (e.response, e.theta, *e.SLOPES, alpha),
            e.exponential_terms(),
            "One response's divergence from an exponential law, and two derivatives in eta.",
        ),
    ]


def _regression() -> list[Function]:
    d = regression
    return [
        Function("mean_response", (d.log_position, eta), d.mean_response_terms(), "theta_j and two derivatives."),
        Function("standard_psi", (log_z, alpha), d.standard_psi(), "For a response with mean 1."),
        Function("psi_moments", (alpha,), d.psi_moments(), "Var psi(E) and Cov(psi(E), E)."),
        Function("weights", (log_z, eta, alpha), [d.weight(), d.log_slope()], "The weight and d log theta / d eta."),
        Function("feedback", (log_z, eta, alpha), d.feedback(), "The effect of the spacings below a response."),
        Function("variance_integrand", (d.own_weight, d.net_weight, alpha), d.variance_integrand(), "Times scale^2."),
        Function("spacing_drift", (log_z, eta, true_rho), d.spacing_drift(), "Per unit of lambda xi c^rho_0."),
    ]


def _thresholds() -> list[Function]:
    d = thresholds
    return [
        Function("optimal_m", (d.variance, d.bias, true_rho, n), d.optimal_m(), "For the bias `bias` (m/n)^-rho_0."),
        Function("rho_statistic", d.LOG_MOMENTS, d.rho_statistic(), "Of Fraga Alves et al. (2003)."),
        Function("rho_from_statistic", (d.ratio,), d.rho_from_statistic(), "The inverse of the statistic's limit."),
        Function("moment_gap", d.LOG_MOMENTS[:2], d.moment_gap(), "Proportional to the bias."),
        Function("relative_hill_bias", (*d.LOG_MOMENTS[:2], true_rho), d.relative_hill_bias(), "From the gap."),
        Function("cheng_peng_m", (d.bias, true_rho, d.quantile, n), d.cheng_peng_m(), "For each sign of the bias."),
    ]


def _margins() -> list[Function]:
    d = margins
    law = (d.shape, d.power, d.knee)
    return [
        Function("log_survival", (x, d.slope, d.shape), d.LOG_SURVIVAL, "Of a generalised Pareto excess."),
        Function("excess_at", (d.log_chance, d.slope, d.shape), d.excess_at(), "Its inverse."),
        Function("mean_excess", (x, d.slope, d.shape), d.mean_excess(), "Beyond an excess x."),
        Function("log_term", (x, d.slope), d.log_term(), "Its average is mean_log."),
        Function("log_likelihood", (d.mean_log, d.slope, d.shape), d.log_likelihood(), "Its mean, at any shape."),
        Function("best_shape", (d.mean_log, d.slope), d.best_shape(), "For a given slope."),
        Function("box_cox_excess", (d.depth, *law), d.box_cox_excess(), "The quantile of a slowly converging law."),
        Function("box_cox_depth", (d.excess, *law), d.box_cox_depth(), "Its inverse."),
        Function("box_cox_slope", (d.depth, *law), d.box_cox_slope(), "Its slope, and its local shape."),
        Function("depth_with_extra", (d.depth, d.extra), d.depth_with_extra(), "With a population beyond."),
        Function("depth_without_extra", (d.depth, d.extra), d.depth_without_extra(), "Its inverse."),
        Function("interval_likelihood", (d.depth, d.within, d.beyond), d.interval_likelihood(), "Of grouped values."),
        Function("rate_deviance", (d.rate_ratio,), d.rate_deviance(), "For each count."),
    ]


def _stdf() -> list[Function]:
    d = stdf
    gaps = (stdf.gap, stdf.contracted_gap)
    return [
        Function("w_covariance", (d.at_first, d.at_second, d.at_larger), d.w_covariance(), "From three values of L."),
        Function("contracted_bias", (t, true_rho), d.contracted_bias(t), "Of L_m(t x) / t, over that at t = 1."),
        Function("dilation", (a, rho), d.dilation(), "b."),
        Function("corrected_estimate", (d.at_one, d.at_a, d.at_b), d.corrected_estimate(), "From L_m(c x) / c."),
        Function("corrected_weights", (a, rho), sp.flatten(d.corrected_weights()), "Contraction, weight, and so on."),
        Function("ratio_estimate", (d.at_one, d.at_a, *gaps, a), d.ratio_estimate(), "From L_m(c x) / c and two gaps."),
        Function("ratio_weights", (a, rho), sp.flatten(d.ratio_weights()), "Contraction, weight, and so on."),
        Function("rho_estimate", (*gaps, r), d.rho_estimate(), "From the gaps at x and r x."),
        Function("kernel_weight", (t,), d.kernel_weight(), "The power kernel."),
        Function("fitted_slope", d.AVERAGES, d.fitted_slope(), "Of a least squares line, from four averages."),
        Function(
            "kernel_estimate", (d.smoothed, d.slope, d.mean_shape, t, tau), d.kernel_estimate(), "At m = t m_rho."
        ),
        Function("kernel_power", (), sp.S(d.KERNEL_POWER), "Its exponent."),
        Function("robust_joint_rate", (d.joint_rate, d.fitted_delta), d.robust_joint_rate(), "x + y - L."),
        Function("robust_weight", (t, tau, alpha), d.robust_weight(), "The density of weights below 1."),
        Function("robust_end_weight", (tau, alpha), d.robust_end_weight(), "The weight at 1."),
        Function("robust_bias", (tau, alpha, true_rho), d.robust_bias(), "Over that of the empirical estimator."),
    ]


def _ranking() -> list[Function]:
    d = ranking
    return [
        *(Function(f"{name}_chance", (log_z, d.place, eta, d.mass), d.joint_chance(name), "C.") for name in d.MARGINS),
        Function(
            "effect_step", (d.chance, d.earlier_chance, d.phi, d.earlier_phi), d.effect_step(), "The change in a."
        ),
    ]


def _joint_tail() -> list[Function]:
    d = joint_tail
    ray = (d.rarer, d.commoner, d.correlation)
    return [
        Function("depth_rate", (d.scale, d.widest_scale), d.depth_rate(), "A population's depth over the mixture's."),
        Function("normal_ray_exponent", ray, d.normal_ray_exponent(), "log P(U < t^a, V < t^b) / log t, if both bind."),
        Function("normal_ray_slope", ray, d.normal_ray_slope(), "Positive where both sides bind."),
        Function("powered_curve", (d.depth, d.pair_log_chance, d.power), d.powered_curve(), "For more columns."),
        Function("powered_exponent", (d.pair_exponent, d.power), d.powered_exponent(), "Its d log q / d log t."),
    ]


def _simulation() -> list[Function]:
    d = simulation
    return [
        Function("scaled_log_ratio", (d.square, d.scale, d.dimensions), d.scaled_log_ratio(), "Of two densities."),
        Function("shifted_log_ratio", (d.along, d.square), d.shifted_log_ratio(), "Of two densities."),
        Function("box_cox_size", (d.size, d.power), d.box_cox_size(), "One side of a skewed law."),
        Function("inverse_box_cox_size", (d.size, d.power), d.inverse_box_cox_size(), "The inverse of box_cox_size."),
        Function("common_correlation", (d.mean_variance, d.columns), d.common_correlation(), "Of all pairs."),
        Function("correlation_left", (d.correlation, d.common), d.correlation_left(), "Without a common factor."),
        Function("independence_error", (d.columns, d.rows), d.independence_error(), "Of eta, over eta."),
    ]


def _counts() -> list[Function]:
    d = counts
    cell = (d.count, d.mean, d.strength)
    return [
        Function("binomial_angle", (d.share,), d.binomial_angle(), "The transform of a share with variance 1 / n."),
        Function("share_at_angle", (d.angle,), d.share_at_angle(), "The inverse of binomial_angle."),
        Function("poisson_root", (d.mean,), d.poisson_root(), "The transform of a count with variance 1."),
        Function("mean_at_root", (d.root,), d.mean_at_root(), "The inverse of poisson_root."),
        Function("cube_root_moments", (d.strength,), d.cube_root_moments(), "Of a gamma variable with mean 1."),
        Function("binomial_deviance", (d.staying, d.leaving, d.share), d.binomial_deviance(), "Of one split."),
        Function("poisson_factors", (d.count, d.rows), d.poisson_factors(), "Of a chance, and of its log."),
        Function("unit_lognormal", (d.score, d.strength), d.unit_lognormal(), "A lognormal variable with mean 1."),
        Function("factor_posterior", cell, d.factor_posterior(), "The mean and shape of a gamma factor on a count."),
        Function("count_score", cell, d.count_score(), "The slope of the log likelihood in the log mean."),
        Function("count_information", cell[1:], d.count_information(), "Fisher's information about the log mean."),
        Function("rank_factor", (d.chi,), d.rank_factor(), "The variance of a ranked count, over its mean."),
        Function("step_factor", (d.chi,), d.step_factor(), "The same for the change over a short step."),
    ]


def _clusters() -> list[Function]:
    d = clusters
    moments = (d.first_moment, d.second_moment)
    return [
        Function("intervals_estimate", moments, d.intervals_estimate(), "From factorial moments of the pauses."),
        Function("log_variance", (d.index,), d.log_variance(), "Of its log, times the number of pauses."),
        Function("log_size_variance", (d.size,), d.log_size_variance(), "Times the number of clusters."),
        Function("size_at_inflation", (d.inflation,), d.size_at_inflation(), "The mean size of geometric clusters."),
    ]


def _covariates() -> list[Function]:
    d = covariates
    law = (d.log_heaviness, d.skew, d.log_odds)
    row = (d.value, *d.PARAMETERS, d.log_odds, d.knee)
    scores = "A row's log likelihood and its scores."
    return [
        Function(
            "box_cox_residual",
            (d.residual, d.power, d.knee),
            d.box_cox_residual(),
            "The Box-Cox power of a positive residual.",
        ),
        Function(
            "inverse_box_cox_residual",
            (d.excess, d.power, d.knee),
            d.inverse_box_cox_residual(),
            "The inverse of box_cox_residual.",
        ),
        Function("working_logit", (d.value, *law), d.working_logit(), "The log odds of a smaller value."),
        Function("working_quantile", (d.logit, *law), d.working_quantile(), "The inverse of working_logit."),
        Function("plain_scores", row, d.likelihood_and_scores(is_transformed=False, is_censored=False), scores),
        Function("plain_censored_scores", row, d.likelihood_and_scores(is_transformed=False, is_censored=True), scores),
        Function("box_cox_scores", row, d.likelihood_and_scores(is_transformed=True, is_censored=False), scores),
        Function(
            "box_cox_censored_scores", row, d.likelihood_and_scores(is_transformed=True, is_censored=True), scores
        ),
        Function("binomial_jet", (d.logit, d.successes, d.trials), d.binomial_jet(), "With its score and information."),
    ]


MODULES: dict[str, Callable[[], list[Function]]] = {
    "epd": _epd,
    "laws": _laws,
    "estimates": _estimates,
    "regression": _regression,
    "thresholds": _thresholds,
    "margins": _margins,
    "stdf": _stdf,
    "ranking": _ranking,
    "joint_tail": _joint_tail,
    "simulation": _simulation,
    "counts": _counts,
    "clusters": _clusters,
    "covariates": _covariates,
    "models": copulas.all_model_functions,
}


def displayed_formulas() -> dict[str, dict[str, sp.Expr]]:
    """What users can print for each method, by name."""
    formulas: dict[str, dict[str, sp.Expr]] = {}
    for method, derive in LAWS.items():
        law = derive()
        formulas[method] = {"var_eta": law.variance, "bias_eta": law.bias[0]}
        if len(law.bias) == 2:
            formulas[method] |= {
                "cov": law.covariance[0, 1],
                "var_delta": law.covariance[1, 1],
                "bias_delta": law.bias[1],
            }
        formulas[method]["efficiency"] = law.variance.subs(alpha, 0) / law.variance
    formulas["regression"] = regression.law_integrals()
    return formulas
