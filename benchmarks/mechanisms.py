"""Pairs made by a mechanism, on their natural margins. Each function takes a size and a NumPy generator."""

import numpy as np
from numpy.random import Generator
from scipy import special

Pair = tuple[np.ndarray, np.ndarray]


def _normals(n: int, random: Generator, correlation: float | np.ndarray) -> Pair:
    first, own = random.normal(size=(2, n))
    return first, correlation * first + np.sqrt(1 - correlation**2) * own


def common_jumps(n: int, random: Generator) -> Pair:
    """Returns with a jump on 3% of days, which each asset feels in its own measure."""
    jump = (random.random(n) < 0.03) * random.exponential(2, n)
    x, y = _normals(n, random, 0.25)
    return x + jump * random.uniform(0.5, 1.5, n), y + jump * random.uniform(0.2, 1.2, n)


def drifting_correlation(n: int, random: Generator) -> Pair:
    """The correlation differs from row to row."""
    return _normals(n, random, np.tanh(random.normal(0.4, 0.5, n)))


def shared_claims(n: int, random: Generator) -> Pair:
    """Two lines of business, with a Pareto catastrophe in 8% of periods."""
    catastrophe = (random.random(n) < 0.08) * 2 * random.pareto(2, n)
    return random.lognormal(0, 0.6, n) + catastrophe, random.gamma(3, 0.5, n) + 0.6 * catastrophe


def tributary(n: int, random: Generator) -> Pair:
    """A river below a confluence, and the smaller of its two branches."""
    small, large = np.exp(0.8 * np.array(_normals(n, random, 0.4)))
    return small, small + 3 * large


def two_storm_kinds(n: int, random: Generator) -> Pair:
    """Fronts bring wind and rain together, but the heaviest rain falls in calm thunderstorms."""
    wind, rain = _normals(n, random, 0.65)
    thunder = random.random(n) < 0.04
    return np.where(thunder, random.normal(-0.2, 0.8, n), wind), np.where(thunder, random.normal(1.8, 1.2, n), rain)


def overtopping(n: int, random: Generator) -> Pair:
    """Damage follows the water only once it is over the wall."""
    level = random.gumbel(size=n)
    return level, 2 * np.maximum(level - 3, 0) + random.exponential(size=n)


def noisy_copy(n: int, random: Generator) -> Pair:
    """A forecast whose errors have a heavier tail than what it forecasts."""
    truth = random.normal(size=n)
    return truth, truth + 0.35 * random.standard_t(3, n)


def budget(n: int, random: Generator) -> Pair:
    """Two parts of one varying total."""
    total = random.gamma(5, size=n)
    part = random.beta(6, 9, n)
    return total * part, total * (1 - part)


def worst_of_three(n: int, random: Generator) -> Pair:
    """Each site suffers the worst of three hazards, to which it is exposed in its own way."""
    hazards = random.weibull(0.7, (3, n))
    x, y = ((np.array(exposure)[:, None] * hazards).max(axis=0) for exposure in ((1, 0.7, 0.1), (0.2, 0.8, 1)))
    return x * random.lognormal(0, 0.25, n), y * random.lognormal(0, 0.25, n)


def heat_and_demand(n: int, random: Generator) -> Pair:
    """Demand for power rises in heat, but more in cold."""
    heat = random.normal(size=n)
    return heat, 0.9 * np.maximum(heat - 0.5, 0) + 1.1 * np.maximum(-heat, 0) + 0.5 * random.normal(size=n)


def hedged(n: int, random: Generator) -> Pair:
    """A hedge that works on ordinary days, and fails on the 2% that are panics."""
    panic = random.random(n) < 0.02
    x, y = _normals(n, random, np.where(panic, 0.7, -0.4))
    return np.where(panic, 1 + 2 * x, x), np.where(panic, 0.5 + 2 * y, y)


def three_regimes(n: int, random: Generator) -> Pair:
    """Calm, nervous and wild days, each more correlated than the last."""
    regime = random.choice(3, n, p=[0.7, 0.25, 0.05])
    x, y = _normals(n, random, np.array([0.2, 0.5, 0.75])[regime])
    scale = np.array([1, 1.6, 3])[regime]
    return scale * x, scale * y


def contagion(n: int, random: Generator) -> Pair:
    """The second market follows the first closely only once that has fallen far."""
    first = random.standard_t(5, n)
    return first, 0.2 * first + 0.8 * np.maximum(first - 1.5, 0) + random.standard_t(6, n)


def compound_claims(n: int, random: Generator) -> Pair:
    """Two lines with gamma claims, whose numbers share one varying rate."""
    rate = random.lognormal(1, 0.7, n)
    return random.gamma(0.8 * random.poisson(rate) + 0.1), random.gamma(2 * random.poisson(0.5 * rate) + 0.1)


def earthquake(n: int, random: Generator) -> Pair:
    """Shaking at two towns, from epicentres anywhere along a fault."""
    size = random.exponential(1, n)
    place = random.uniform(-3, 3, n)
    x, y = (size - 1.2 * np.log1p(np.abs(place - town)) + 0.4 * random.normal(size=n) for town in (-0.5, 1))
    return x, y


def rain_on_snow(n: int, random: Generator) -> Pair:
    """Rain, and a river that also carries melted snow on one day in seven."""
    rain = random.gamma(0.6, 1, n)
    melt = (random.random(n) < 0.14) * random.gamma(2, 0.5, n) * (1 + 0.5 * rain)
    return rain, random.beta(2, 4, n) * rain + melt + random.gamma(2, 0.1, n)


def two_factors(n: int, random: Generator) -> Pair:
    """Two assets that share a light market factor, and feel a heavy one in opposite ways."""
    market = random.normal(size=n)
    rates = random.standard_t(3, n)
    return market + 0.4 * rates + 0.6 * random.normal(size=n), market - 0.25 * rates + 0.6 * random.normal(size=n)


def credit_books(n: int, random: Generator) -> Pair:
    """Defaults in two books of loans, with a sector each and an economy that is sometimes in recession."""
    economy = random.normal(size=n) + 1.5 * (random.random(n) < 0.07)
    x, y = (special.ndtr(-2.2 + 0.3 * economy + 0.3 * random.normal(size=n)) for _ in range(2))
    return random.poisson(2000 * x) + random.random(n), random.poisson(500 * y) + random.random(n)


def queue(n: int, random: Generator) -> Pair:
    """Waiting times at two desks under one load, which is now and then near capacity."""
    load = random.beta(5, 3, n)
    return random.exponential(load / (1 - load)), random.exponential(0.9 * load / (1 - 0.9 * load))


def wind_and_waves(n: int, random: Generator) -> Pair:
    """Waves grow with the wind only when it blows from the sea, and swell comes regardless."""
    wind = 8 * random.weibull(2, n)
    fetch = np.maximum(np.cos(random.vonmises(0.5, 1, n)), 0.15)
    return wind, np.hypot(0.02 * fetch * wind**2, random.lognormal(0, 0.4, n))


def smog(n: int, random: Generator) -> Pair:
    """Two pollutants with their own sources, trapped by one layer of air of varying height."""
    height = random.gamma(6, size=n)
    return random.lognormal(0, 0.5, n) / height, random.gamma(3, size=n) / np.sqrt(height)


def shared_outage(n: int, random: Generator) -> Pair:
    """Delays at two airports, with a failure that stops both once in 150 days."""
    failure = (random.random(n) < 1 / 150) * random.lognormal(2, 0.6, n)
    x, y = np.exp(0.7 * np.array(_normals(n, random, 0.35)))
    return x + failure, y + failure * random.uniform(0.3, 1, n)


def margin_calls(n: int, random: Generator) -> Pair:
    """Two funds sell more of everything once their combined loss passes a limit."""
    x, y = _normals(n, random, 0.3)
    forced = 0.7 * np.maximum(x + y - 2.5, 0) * random.exponential(size=n)
    return x + forced, y + 0.6 * forced


def hail(n: int, random: Generator) -> Pair:
    """Damage in two districts from storms of varying strength and width, which may miss either."""
    strength = random.lognormal(0, 1, n)
    centre = random.normal(0, 1.5, n)
    width = random.gamma(3, 0.4, n)
    x, y = (strength * np.exp(-(((centre - place) / width) ** 2)) for place in (0, 1))
    return x + 0.05 * random.exponential(size=n), y + 0.05 * random.exponential(size=n)


def tide_and_surge(n: int, random: Generator) -> Pair:
    """Sea levels at two ports, with one surge and with tides two hours apart."""
    phase = random.uniform(0, 2 * np.pi, n)
    surge = random.gumbel(0, 0.3, n)
    return np.cos(phase) + surge + 0.1 * random.normal(size=n), 1.4 * np.cos(phase + 1) + 0.8 * surge


def inflation(n: int, random: Generator) -> Pair:
    """Two unrelated claims, paid at one uncertain price level."""
    prices = random.lognormal(0, 0.45, n)
    return prices * random.gamma(1.5, size=n), prices * random.lognormal(0, 0.8, n)


def epidemic(n: int, random: Generator) -> Pair:
    """Deaths among the old and the young, with winters and an epidemic in one week of 25."""
    winter = np.cos(random.uniform(0, 2 * np.pi, n))
    outbreak = (random.random(n) < 0.04) * random.weibull(1.3, n)
    return winter + 3 * outbreak + 0.6 * random.normal(size=n), 0.3 * winter + 1.5 * outbreak + random.normal(size=n)


def dam(n: int, random: Generator) -> Pair:
    """Inflow, and the outflow of a reservoir that holds back all but what exceeds its free room."""
    inflow = random.lognormal(0, 0.9, n)
    return inflow, np.maximum(inflow - random.uniform(0, 14, n), 0) + random.gamma(4, 0.2, n)


def supply_chain(n: int, random: Generator) -> Pair:
    """Two products each wait for the slowest of three parts, of which they share one."""
    parts = random.lognormal(0, 0.6, (5, n))
    return parts[:3].max(axis=0) + 0.2 * random.random(n), parts[2:].max(axis=0) + 0.2 * random.random(n)


def leverage(n: int, random: Generator) -> Pair:
    """Two losses with a volatility each, both of which rise with the market's loss."""
    market = random.normal(size=n)
    x, y = (
        np.exp(0.25 * market + 0.3 * random.normal(size=n)) * (0.5 * market + random.normal(size=n)) for _ in range(2)
    )
    return x, y


def dry_heat(n: int, random: Generator) -> Pair:
    """Heat, and a fire index that needs heat, drought and wind at once."""
    heat, drought = _normals(n, random, 0.45)
    return heat, special.expit(2 * heat) * special.expit(1.5 * drought) * random.weibull(2.5, n)


def substitutes(n: int, random: Generator) -> Pair:
    """Two shops compete for customers, whose number is far greater on the 3% of days that are holidays."""
    customers = random.gamma(30, size=n) * np.where(random.random(n) < 0.03, random.uniform(1.2, 2.5, n), 1)
    share = random.beta(12, 12, n)
    return customers * share, customers * (1 - share)


# These were in view when the settings were chosen, with the ordinary copulas and the reference mechanisms.
PRACTICE = [
    common_jumps,
    drifting_correlation,
    shared_claims,
    tributary,
    two_storm_kinds,
    overtopping,
    noisy_copy,
    budget,
    worst_of_three,
    heat_and_demand,
    hedged,
    three_regimes,
    contagion,
    compound_claims,
    earthquake,
    rain_on_snow,
    two_factors,
    credit_books,
    queue,
    wind_and_waves,
    smog,
    shared_outage,
]

# Written after the settings were fixed.
HELD_BACK = [
    margin_calls,
    hail,
    tide_and_surge,
    inflation,
    epidemic,
    dam,
    supply_chain,
    leverage,
    dry_heat,
    substitutes,
]
