"""Published estimators, by name. Only their definitions are here: every law is derived from them."""

from dataclasses import dataclass

_LOG_MOMENTS = "M(r) = 1/k sum((log(X[n-i+1]) - log(X[n-k]))^r, i, 1, k)"
_HILL = "H(k) = 1/k sum(log(X[n-i+1]) - log(X[n-k]), i, 1, k)"
_EXCESS = "Y(i) = X[n-i+1] - X[n-k]"
_LOG_EXCESS = "Y(i) = log(X[n-i+1]) - log(X[n-k])"
_SPACING = "U(i) = i (log(X[n-i+1]) - log(X[n-i]))"
_EPD = "S(z) = (z (1 + delta - delta z^(rho/eta)))^(-1/eta); h(z) = -diff(S(z), z)"
_EXPONENTIAL_SCORE = "psi(w) = alpha/(1 + alpha)^2 + (w - 1) exp(-alpha w)"
_STDF = "L(c) = 1/(c k) * #{rank(X_i) > n + 1/2 - c k x or rank(Y_i) > n + 1/2 - c k y}"

# Girard (2004), for the domain weibull.
WEIBULL_COEFFICIENT = "sum(log(X[n-i+1]/X[n-k+1]), i, 1, k) / sum(log(log(n/i)) - log(log(n/k)), i, 1, k)"
# It tends to 1 for a power law, and takes on the bias of Hill's estimator otherwise.
PARETO_CHECK = f"{_LOG_MOMENTS}; M(2)/(2 M(1)^2)"


@dataclass(frozen=True)
class Entry:
    description: str
    definition: str


CATALOGUE = {
    "hill": Entry("Hill (1975): the mean log excess", _HILL),
    "pickands": Entry(
        "Pickands (1975), from the order statistics at k/4, k/2 and k",
        "log((X[n-k/4] - X[n-k/2]) / (X[n-k/2] - X[n-k])) / log(2)",
    ),
    "moment": Entry(
        "Dekkers, Einmahl and de Haan (1989): the moment estimator",
        f"{_LOG_MOMENTS}; M(1) + 1 - 1/(2(1 - M(1)^2/M(2)))",
    ),
    "gpd_ml": Entry(
        "Smith (1987): maximum likelihood for generalised Pareto excesses",
        f"{_EXCESS}; minimise gamma, sigma: log(sigma) + (1 + 1/gamma)/k sum(log(1 + gamma Y(i)/sigma), i, 1, k)",
    ),
    "pwm": Entry(
        "Hosking and Wallis (1987): probability-weighted moments",
        f"{_EXCESS}; P = 1/k sum(Y(i), i, 1, k); Q = 1/k sum((i - 1)/k * Y(i), i, 1, k); (P - 4Q)/(P - 2Q)",
    ),
    "mop": Entry(
        "Brilhante, Gomes and Pestana (2013): the mean of order p",
        "p = -1; (1 - k / sum((X[n-i+1]/X[n-k])^p, i, 1, k)) / p",
    ),
    "moment_ratio": Entry("Danielsson, Jansen and de Vries (1996): the moment ratio", f"{_LOG_MOMENTS}; M(2)/(2M(1))"),
    "gomes_martins": Entry(
        "Gomes and Martins (2001): a log moment of order alpha",
        f"alpha = 3/2; {_LOG_MOMENTS}; M(alpha) / (Gamma(alpha + 1) M(1)^(alpha - 1))",
    ),
    "jackknife": Entry("Gomes, Martins and Neves (2000): the generalised jackknife", f"{_HILL}; 2H(k/2) - H(k)"),
    "peng98": Entry(
        "Peng (1998): free of bias where rho is r", f"r = -1; {_LOG_MOMENTS}; (M(1) - (1 - r) M(2)/(2M(1))) / r"
    ),
    "zipf": Entry(
        "Kratz and Resnick (1996), Schultze and Steinebach (1996): the slope of the Pareto quantile plot",
        "L(i) = log((k + 1)/i); C(i) = L(i) - 1/k sum(L(j), j, 1, k); "
        "sum(C(i) log(X[n-i+1]), i, 1, k) / sum(C(i)^2, i, 1, k)",
    ),
    "kernel_cdm": Entry(
        "Csorgo, Deheuvels and Mason (1985): the biweight kernel on the log spacings",
        f"{_SPACING}; K(t) = 15/8 * (1 - t^2)^2; 1/k sum(K(i/k) U(i), i, 1, k)",
    ),
    "kim_lee": Entry(
        "Kim and Lee (2008): minimum density power divergence for exponential log excesses",
        f"alpha = 1/2; {_LOG_EXCESS}; "
        "minimise gamma: gamma^-alpha * (1/(1 + alpha) - (1 + 1/alpha)/k sum(exp(-alpha Y(i)/gamma), i, 1, k))",
    ),
    "juarez_schucany": Entry(
        "Juarez and Schucany (2004): minimum density power divergence for generalised Pareto excesses",
        f"alpha = 1/10; {_EXCESS}; f(y) = (1 + gamma y/sigma)^(-1/gamma - 1) / sigma; minimise gamma, sigma: "
        "sigma^-alpha / (1 + alpha + alpha gamma) - (1 + 1/alpha)/k sum(f(Y(i))^alpha, i, 1, k)",
    ),
    "trimmed": Entry(
        "Brazauskas and Serfling (2000): the mean log excess without its top share b",
        f"b = 1/10; {_LOG_EXCESS}; sum(Y(i), i, floor(b k) + 1, k) / (k (1 - b + b log(b)))",
    ),
    "peng99": Entry(
        "Peng (1999): eta from the counts of joint exceedances at k and 2k",
        "S(k) = #{X_i > X[n-k], Y_i > Y[n-k]}; log(2) / log(S(2k)/S(k))",
    ),
    "goegebeur_guillou": Entry(
        "Goegebeur and Guillou (2013): the kernel of least variance that is free of bias where rho is r",
        f"r = -1; {_SPACING}; K(t) = (1 - r)/r^2 * (1 - r - (1 - 2r) t^-r); 1/k sum(K(i/(k + 1)) U(i), i, 1, k)",
    ),
    "fagh_rho": Entry(
        "Fraga Alves, Gomes and de Haan (2003): an estimator of rho",
        f"tau = 1; {_LOG_MOMENTS}; G(r) = (M(r)/r!)^(tau/r); T = (G(1) - G(2))/(G(2) - G(3)); -|3(T - 1)/(T - 3)|",
    ),
    "corrected_hill": Entry(
        "Caeiro, Gomes and Pestana (2005): Hill less its bias, with beta and rho known",
        f"{_HILL}; H(k) (1 - beta/(1 - rho) * (n/k)^rho)",
    ),
    "weissman": Entry("Weissman (1978): the quantile exceeded with chance p", f"{_HILL}; X[n-k] (k/(n p))^H(k)"),
    "cte": Entry("El Methni, Gardes and Girard (2014): the mean beyond the threshold", "1/k sum(X[n-i+1], i, 1, k)"),
    "epd": Entry(
        "Dutang, Goegebeur and Guillou (2014): the extended Pareto fit by minimum density power divergence",
        f"Z(i) = X[n-i+1]/X[n-k]; {_EPD}; "
        "solve eta, delta: integral(h(z)^(1 + alpha) diff(log(h(z)), eta), z, 1, oo) "
        "= 1/k sum(h(Z(i))^alpha diff(log(h(Z(i))), eta), i, 1, k), "
        "integral(h(z)^(1 + alpha) diff(log(h(z)), delta), z, 1, oo) "
        "= 1/k sum(h(Z(i))^alpha diff(log(h(Z(i))), delta), i, 1, k)",
    ),
    "exponential": Entry(
        "Ghosh: minimum density power divergence for exponential log excesses",
        f"{_LOG_EXCESS}; {_EXPONENTIAL_SCORE}; solve eta: 1/k sum(psi(Y(i)/eta), i, 1, k) = 0",
    ),
    "regression": Entry(
        "Ghosh: minimum density power divergence for the exponential regression of log ratios of excesses",
        "W(j) = j log((X[n-j+1] - X[n-k])/(X[n-j] - X[n-k])); theta(j) = eta/(1 - (j/(k + 1))^eta); "
        f"{_EXPONENTIAL_SCORE}; "
        "solve eta: 1/k sum(diff(theta(j), eta) theta(j)^(-1 - alpha) psi(W(j)/theta(j)), j, 1, k - 1) = 0",
    ),
    "stdf_empirical": Entry("Huang (1992): the empirical stable tail dependence function at (x, y)", f"{_STDF}; L(1)"),
    "stdf_corrected": Entry(
        "Fougeres, de Haan and Mercadier (2015): the stdf less its bias, where rho is r",
        f"a = 2/5; r = -1; b = (a^-r + 1)^(-1/r); {_STDF}; L(a) - (L(b) - L(1))",
    ),
    "stdf_robust": Entry(
        "Escobar-Bach, Goegebeur, Guillou and You: the stdf from a robust extended Pareto fit",
        "alpha = 1/2; tau = 1; eta = 1; rho = -tau; "
        "T_i = min((n + 1)/(n + 1 - rank(X_i)), y/x * (n + 1)/(n + 1 - rank(Y_i))); Z(i) = T[n-i+1]/T[n-k]; "
        f"{_EPD}; solve delta: integral(h(z)^(1 + alpha) diff(log(h(z)), delta), z, 1, oo) "
        "= 1/k sum(h(Z(i))^alpha diff(log(h(Z(i))), delta), i, 1, k); x + y - x k/n * T[n-k]/(1 + delta)",
    ),
    "chi": Entry(
        "Schmidt and Stadtmueller (2006): the coefficient of tail dependence chi", "1/k * #{X_i > X[n-k], Y_i > Y[n-k]}"
    ),
    "tail_copula": Entry(
        "Schmidt and Stadtmueller (2006): the empirical tail copula at (x, y)",
        "1/k * #{X_i > X[n - floor(k x)], Y_i > Y[n - floor(k y)]}",
    ),
    "mes": Entry(
        "Cai, Einmahl, de Haan and Zhou (2015): the marginal expected shortfall at the level k/n",
        "1/k sum(X_i I(Y_i > Y[n-k]), i, 1, n)",
    ),
    "hill_difference": Entry(
        "Hoga (2018): the difference of the two columns' Hill estimates",
        "1/k sum(log(X[n-i+1]/X[n-k]), i, 1, k) - 1/k sum(log(Y[n-i+1]/Y[n-k]), i, 1, k)",
    ),
}

# What an estimator may be centred at, by name.
TARGETS = {"expectile": "solve u: integral(max(U(n/(k t)) - u, 0), t, 0, oo) = u", "quantile": "U(1/p)"}
