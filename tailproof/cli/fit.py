"""tailproof fit"""

from typing import Annotated, Any

from typer import Option

from tailproof.cli import options as o
from tailproof.cli.arguments import numbers
from tailproof.cli.output import print_json, print_view, save_plot, save_table, with_interval
from tailproof.core.errors import InputError
from tailproof.core.options import EVENT, LEVEL, MARGIN_M, ROBUST, TAIL


def fit(
    reading: o.Reading,
    tail: o.Tail = TAIL.default,
    robust: o.Robust = ROBUST.default,
    levels: o.Levels = None,
    thresholds: o.Thresholds = None,
    event: o.Event = EVENT.default,
    given: Annotated[
        str | None, Option(help="Give the chance of the other column when this one is extreme: a name, 1 or 2.")
    ] = None,
    margin_m: Annotated[int | None, o.flag(MARGIN_M)] = None,
    level: o.Level = LEVEL.default,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
) -> None:
    """Fit the joint tail: eta, a verdict and joint probabilities, with nothing to tune."""
    from tailproof.cli.loading import load_sample
    from tailproof.estimators.joint.fit import fit_joint_tail
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot, reading.files)
    LEVEL.checked(level)
    if not (levels or thresholds) and (given or margin_m or event != EVENT.default):
        raise InputError("--event, --given and --margin-m ask about an event; add --levels or --thresholds")
    if given and event != EVENT.default:
        raise InputError("--given and --event ask for different probabilities; leave out one")
    result = fit_joint_tail(load_sample(reading, o.Ranking(tail)), robust)
    found = None
    if levels or thresholds:
        where: dict[str, Any] = {"margin_m": margin_m}
        where["levels"] = numbers("--levels", levels) if levels else None
        where["thresholds"] = numbers("--thresholds", thresholds) if thresholds else None
        if given:
            found = result.conditional_probability(**where, given=_position(given, result.columns))
        else:
            found = result.probability(**where, event=EVENT.checked(event))
    save_plot(result.plot, plot)
    save_table(result._table(), output)
    if json:
        return print_json(with_interval(result, level), probability=found and with_interval(found, level))
    print_view(result._view(level), notes=result._remarks)
    if found is not None:
        print_view(found._view(found.confidence_interval(level)))
    return None


def _position(given: str, names: tuple[str, ...]) -> int:
    places = {"1": 0, "2": 1, names[1]: 1, names[0]: 0}
    if given not in places:
        raise InputError(f"--given must be {names[0]}, {names[1]}, 1 or 2; got {given}")
    return places[given]
