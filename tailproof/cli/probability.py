"""tailproof probability"""

from typing import Annotated

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import number_or_word, numbers, unchecked
from tailproof.cli.output import print_json, print_view
from tailproof.core.options import EVENT, FEWER_RESAMPLES, LEVEL, METHODS_ALPHA, METHODS_RHO, PROBABILITY_METHOD, M


def probability(
    reading: o.Reading,
    ranking: o.Ranking,
    levels: o.Levels = None,
    thresholds: o.Thresholds = None,
    event: o.Event = EVENT.default,
    method: Annotated[str | None, o.flag(PROBABILITY_METHOD)] = None,
    m: o.M = str(M.default),
    alpha: Annotated[float | None, o.flag(METHODS_ALPHA)] = None,
    rho: Annotated[str | None, o.flag(METHODS_RHO)] = None,
    margin_m: o.MarginM = None,
    level: o.Level = LEVEL.default,
    resamples: o.Resamples = FEWER_RESAMPLES.default,
    block_length: o.BlockLength = None,
    series: o.Series = False,
    json: o.Json = False,
) -> None:
    """Estimate the chance that both risks, or either, are extreme."""
    from tailproof.cli.compiling import compile_notice
    from tailproof.cli.loading import load
    from tailproof.estimators.probability.fit import checked_method

    chosen = checked_method(EVENT.checked(event), unchecked(method), number_or_word(m), alpha, number_or_word(rho))
    loaded = load(reading, series=series, timed=chosen == "joint-tail")
    x, y = (loaded.frame.iloc[:, j] for j in (0, 1))
    with compile_notice():
        fit = tp.joint_probability(
            x,
            y,
            levels=numbers("--levels", levels) if levels else None,
            thresholds=numbers("--thresholds", thresholds) if thresholds else None,
            event=EVENT.checked(event),
            method=chosen,
            m=number_or_word(m),
            alpha=alpha,
            rho=number_or_word(rho),
            margin_m=margin_m,
            times=loaded.times,
            **ranking.keywords(),
        )
        blocks = number_or_word(block_length)
        interval = fit.confidence_interval(level, resamples=resamples, block_length=blocks, rng=ranking.rng)
    if json:
        return print_json(fit, confidence_interval=interval, columns=[x.name, y.name])
    return print_view(fit._view(interval))
