"""What ranking the margins does to a sum of phi over the tail of Z.

A row at some position in one margin raises the rank of every row beyond it, and so lowers their log excess.
Besides its own phi it therefore has the effect a = -(the integral of C dphi from the threshold to its own log
excess), where C is the chance that a row at that position in this margin is more extreme in the other.
"""

import sympy as sp

from tailproof.derivations.symbols import eta, log_z

place, threshold_place, mass = sp.symbols("place threshold_place mass", positive=True)  # place is 1 / X
chance, earlier_chance = sp.symbols("chance earlier_chance", nonnegative=True)
phi, earlier_phi = sp.symbols("phi earlier_phi", real=True)

MARGINS = {"pareto": place, "frechet": 1 - sp.exp(-place)}  # P(1 / X < place)


def joint_chance(margins: str) -> sp.Expr:
    """C at a log excess. `mass` is the share of all rows that are in the tail with this margin setting Z."""
    through_this_margin = mass * (place / threshold_place) ** (1 / eta)
    ratio = sp.diff(through_this_margin, place) / sp.diff(MARGINS[margins], place)
    return sp.powsimp(sp.powdenest(ratio.subs(threshold_place, place * sp.exp(log_z))))


def effect_step() -> sp.Expr:
    """The change in a between two nodes, with C and phi linear between them.

    At the threshold phi jumps from 0 while C stays, which is a step with earlier_phi = 0 and equal chances.
    """
    share = sp.Dummy()
    linear_chance = earlier_chance + share * (chance - earlier_chance)
    linear_phi = earlier_phi + share * (phi - earlier_phi)
    return sp.factor(-sp.integrate(linear_chance * sp.diff(linear_phi, share), (share, 0, 1)))
