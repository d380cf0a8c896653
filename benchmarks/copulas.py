"""The copulas on which the joint tail is measured."""

import sympy as sp

from tailproof.models import (
    BPII,
    FGM,
    Archimax,
    AsymmetricLogistic,
    Cauchy,
    Clayton,
    Frank,
    Independence,
    Inverted,
    Logistic,
    Mixed,
    Model,
    Normal,
    Student,
    Survival,
    from_copula,
)

# The prior's constants were tuned on these, among others, with other seeds.
ORDINARY = [
    Independence(),
    *map(FGM, (1, -1)),
    *map(Frank, (2, 5, 10, -3)),
    Clayton(2),
    *map(Normal, (-0.4, 0.3, 0.5, 0.8)),
    *(Inverted(Logistic(s)) for s in (0.3, 0.7)),
    *map(Logistic, (0.3, 0.6, 0.85)),
    AsymmetricLogistic(0.4, 0.3, 0.8),
    Student(3, 0.7),
    Student(4, 0.3),
    Student(8, 0.5),
    Survival(Clayton(1)),
    Mixed(Logistic(0.4), Independence(), 0.2),
]


def held_back() -> list[Model]:
    """Chosen after every constant was fixed, mostly from families that had no part in that."""
    u, v = sp.symbols("u v")
    spread = 1 + 4 * (u + v)
    power = sp.Rational(13, 10)
    joe = 1 - ((1 - u) ** power + (1 - v) ** power - (1 - u) ** power * (1 - v) ** power) ** (1 / power)
    return [
        from_copula((spread - sp.sqrt(spread**2 - 80 * u * v)) / 8, name="Plackett(5)"),
        from_copula(joe, name="Joe(1.3)"),
        from_copula(u * v / (1 + 0.7 * (1 - u) * (1 - v)), name="Ali-Mikhail-Haq(-0.7)"),
        from_copula(sp.Min(u**0.6 * v, u * v**0.75), name="Marshall-Olkin(0.4, 0.25)"),
        Archimax("mixed", 0.6),
        Cauchy("plane"),
        Inverted(BPII(3)),
        Survival(AsymmetricLogistic(0.3, 0.5, 0.9)),
        Survival(Cauchy("quadrant")),
        Mixed(Student(3, 0.5), Clayton(1), 0.4),
    ]


# eta from 0.3 to 0.99.
SWEEP = [
    Normal(round(2 * eta - 1, 2)) for eta in (0.3, 0.35, 0.4, 0.45, 0.48, 0.52, 0.55, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
]
SWEEP += [Inverted(Logistic(s)) for s in (0.95, 0.8, 0.6, 0.4, 0.2, 0.07, 0.015)]

# Unlike any member of the library, so that the settings for eta do not lean on an exact match.
UNLIKE = [
    BPII(4),
    Cauchy("quadrant"),
    Archimax("logistic", 0.75),
    Archimax("mixed", 0.9),
    Inverted(Student(3, 0.5)),
    Inverted(Archimax("mixed", 0.9)),
    Survival(Archimax("logistic", 0.5)),
    Mixed(Normal(0.7), Frank(4), 0.4),
    Mixed(Normal(-0.3), Normal(0.3), 0.6),
    Mixed(Survival(Clayton(1)), Normal(0.5), 0.5),
]

# Chosen to break it: their limits show only beyond the reach of the data.
HARD = [Student(4, 0), Student(10, 0), Student(20, 0.5), Mixed(Logistic(0.5), Frank(7), 0.2), Frank(-8), Normal(-0.8)]
