"""Every number of the joint tail, and of its columns' own tails, that moves an estimate and is not derived.

`make settings` chooses them, and measures how much each matters. docs/joint-settings.md has that table.
"""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

# The part of the model that a setting belongs to, which also says on what data it is chosen.
Part: TypeAlias = Literal["weights", "tilt", "eta", "robust", "series", "events", "laws", "margins", "many columns"]


def setting(value: float, part: Part, meaning: str) -> float:
    return field(default=value, metadata={"part": part, "meaning": meaning})


@dataclass(frozen=True)
class JointSettings:
    """The settings of the joint tail, all positive. The weight of a kind is over that of the single copulas."""

    same_margins: float = setting(0.25, "weights", "Prior weight of two regimes with like margins")
    same_copula: float = setting(0.1, "weights", "Prior weight of two seasons with one copula")
    larger_in_both: float = setting(0.7, "weights", "Prior weight of a second population larger in both columns")
    larger_in_one: float = setting(0.028, "weights", "Prior weight of a second population larger in one column")
    independence: float = setting(0.12, "weights", "Prior weight of independence, over that of the normal family")
    frank: float = setting(0.4, "weights", "Prior weight of Frank's family")
    fgm: float = setting(0.04, "weights", "Prior weight of the Farlie-Gumbel-Morgenstern family")
    clayton: float = setting(0.13, "weights", "Prior weight of Clayton's family")
    inverted_logistic: float = setting(0.2, "weights", "Prior weight of the inverted logistic family")
    inverted_asymmetric_logistic: float = setting(0.15, "weights", "Prior weight of its asymmetric form")
    student: float = setting(0.5, "weights", "Prior weight of Student's family")
    logistic: float = setting(0.3, "weights", "Prior weight of the logistic family")
    asymmetric_logistic: float = setting(0.18, "weights", "Prior weight of its asymmetric form")
    survival_clayton: float = setting(0.16, "weights", "Prior weight of the survival Clayton family")
    ring_dispersion: float = setting(0.83, "weights", "Variance of a ring's count, over the Poisson one")
    ring_error: float = setting(0.02, "weights", "A member's relative error in the ring at the medians")
    ring_decay: float = setting(0.22, "weights", "Power of the tail probability with which that error falls")
    cell_dispersion: float = setting(10.0, "weights", "Variance of a cell's count, over the Poisson one")
    cell_error: float = setting(1.1, "weights", "A member's relative error in a cell")
    cell_gain: float = setting(1.6, "weights", "Factor on a cell's power for each four halvings off the diagonal")

    smooth_error: float = setting(0.6, "tilt", "Typical size of the smooth factor's log, at the depth 3")
    smooth_spread: float = setting(0.6, "tilt", "Standard deviation of the log of that size")
    smooth_growth: float = setting(0.5, "tilt", "Power of 1 + depth with which that size grows")
    along_knee: float = setting(2.2, "tilt", "Depth beyond which the diagonal is compressed")
    along_length: float = setting(0.85, "tilt", "Correlation length along the compressed diagonal")
    across_knee: float = setting(0.52, "tilt", "Distance from the diagonal beyond which it is compressed")
    across_length: float = setting(0.78, "tilt", "Correlation length across the diagonal")
    rough_error: float = setting(0.42, "tilt", "Standard deviation of a cell's own factor")
    count_error: float = setting(0.75, "tilt", "Share of a count's standard error that each draw gains")
    count_rows: float = setting(18.0, "tilt", "Rows added to that count, which bound this gain beyond the data")
    grid_error: float = setting(0.01, "tilt", "Relative error of interpolation that each draw gains")

    eta_ring_error: float = setting(0.15, "eta", "A member's relative error at the medians, for eta and the verdict")
    limit_rank: float = setting(12.0, "eta", "Rank at which a member's local eta is held against its limit")
    limit_gap: float = setting(0.12, "eta", "Difference beyond which its limit counts as hidden")
    hidden_limit: float = setting(0.012, "eta", "Factor on such a member's weight, for eta and the verdict")
    eta_spacing: float = setting(0.015, "eta", "Widening of eta's interval, for the steps between members")
    check_parameters: float = setting(1.5, "eta", "Degrees of freedom that the weights take from the check")
    check_error: float = setting(0.05, "eta", "Relative error at the medians that the check always lets pass")
    misfit_factor: float = setting(4.0, "eta", "Factor on a member's error, each time that the check fails")

    separate_share: float = setting(0.06, "robust", "Widest corner that may stand apart, as a share of the rows")
    separate_ring_times: float = setting(4.0, "robust", "Side of the ring around a corner, over the corner's")
    separate_ring_rows: float = setting(40.0, "robust", "Least number of ranks in that ring")
    separate_odds: float = setting(4.0, "robust", "Least odds of a joint row in the corner, over those in the ring")
    separate_evidence: float = setting(3.55, "robust", "Least evidence for that, in standard errors")

    memory_evidence: float = setting(2.8, "series", "Least evidence of clusters or shared spells, in standard errors")
    shortest_block: float = setting(3.0, "series", "Least length of a block, over the root of the number of rows")
    block_over_memory: float = setting(8.0, "series", "Length of a block, over the longest memory")
    memory_body: float = setting(0.25, "series", "Wider share of the rows whose clusters show a column's memory")
    memory_tail: float = setting(0.05, "series", "Narrower such share")
    copies_ridge: float = setting(0.02, "series", "Ridge that leaves a variance to measure where columns are copies")
    fewest_blocks: float = setting(15.0, "series", "Least number of blocks in a record")
    few_blocks_error: float = setting(2.0, "series", "Relative rise of a measured variance, times the blocks")
    fewest_clusters: float = setting(10.0, "series", "Least number of clusters in a corner whose variance is measured")
    volatility_over_level: float = setting(2.0, "series", "Least clustering of wild rows, over the level's")
    volatility_power: float = setting(1.1, "series", "Least power of the wild rows' inflation in joint counts")
    student_with_volatility: float = setting(10.0, "series", "Factor on Student's weight under shared volatility")

    size_events: float = setting(12.0, "events", "Events in a corner that make half of its size its own")
    size_power: float = setting(0.5, "events", "Mean power of the depth with which sizes fall beyond the data")
    gap_share: float = setting(0.02, "events", "Share of the rows whose pauses set the default gap")

    margin_rows: float = setting(18.0, "laws", "Rows that the laws are fitted to, over the root of all rows")
    margin_share: float = setting(0.3, "laws", "Greatest share of the rows that they are fitted to")
    interval_error: float = setting(0.14, "laws", "A law's relative error in the count of one interval")
    shape_spread: float = setting(0.12, "laws", "Prior spread of the shape near 0")
    heavy_shapes: float = setting(0.85, "laws", "Growth of that spread towards heavy tails")
    bounded_shapes: float = setting(1.3, "laws", "Growth of that spread towards bounded tails")
    usual_power: float = setting(0.8, "laws", "Prior median of the power of the depth")
    power_spread: float = setting(0.17, "laws", "Standard deviation of that power's log")
    break_rate: float = setting(0.05, "laws", "Prior chance, in a unit of depth, that a second population takes over")
    apart_rate: float = setting(0.02, "laws", "Prior weight of a population that lies wholly beyond a break")
    break_share: float = setting(0.4, "laws", "Greatest share of the fitted rows above such a break")
    usual_jump: float = setting(3.6, "laws", "Prior median of the factor by which the slope rises there")
    apart_jump: float = setting(5.5, "laws", "That median for a population that lies wholly beyond")
    jump_spread: float = setting(0.45, "laws", "Logistic scale of that factor's log")
    wall_odds: float = setting(0.13, "laws", "Prior odds that the slope falls by such a factor instead")
    second_spread: float = setting(0.2, "laws", "Standard deviation of the second population's shape")
    second_inherits: float = setting(0.3, "laws", "Share of a heavy first shape that it has on average")
    handover_depth: float = setting(2.0, "laws", "Depth over which the laws take over from the count")
    law_error: float = setting(0.05, "laws", "Relative error of a law's log survival function")

    counted_rows: float = setting(25.0, "margins", "Rows above a value below which the fitted laws take over")
    slope_correlation: float = setting(0.5, "margins", "Correlation of a law's heaviness with that count")
    classical_rows: float = setting(4.0, "margins", "Default rows of a classical fit, over the root of all rows")
    cap_rows: float = setting(5.0, "margins", "Equal values at the top that make a cap")
    body_rows: float = setting(100.0, "margins", "Least rows from which a shortfall's lower half is counted")

    many_dispersion: float = setting(0.9, "many columns", "Variance of a ring's count, over the Poisson one")
    many_ring_error: float = setting(0.1, "many columns", "A candidate's relative error in the ring at the medians")
    order_dispersion: float = setting(0.7, "many columns", "Variance of a count over all orders, over the Poisson one")
    order_error: float = setting(0.05, "many columns", "A mixture's relative error in a count at the medians")
    mixture_depth_error: float = setting(0.06, "many columns", "Its relative error in the depth that dependence adds")
    group_surprise: float = setting(0.01, "many columns", "Chance that any two independent groups are joined")
    group_correlation: float = setting(0.015, "many columns", "Correlation that counts as nearly independent")
    group_excess: float = setting(0.2, "many columns", "Excess of joint extremes that counts as such")
    region_error: float = setting(0.45, "many columns", "Standard deviation of a region's own factor")
    ring_rows: float = setting(20.0, "many columns", "Rows to which a region is widened, to show a misfit around it")
    held_surprise: float = setting(0.015, "many columns", "Tail probability of a count that rules a chance out")


SETTINGS = JointSettings()
