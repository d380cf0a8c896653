"""tailproof compare"""

from typing import Annotated

from typer import Argument, Option

from tailproof.cli import options as o
from tailproof.cli.arguments import assignments, numbers
from tailproof.cli.output import print_json, print_view, save_plot, save_table
from tailproof.core.errors import InputError

_MAP_SIZE = (8.0, 4.5)


def compare(
    estimators: Annotated[
        o.Words,
        Argument(help="Names, or definitions in quotes; by default the methods for eta.", metavar="[ESTIMATOR]..."),
    ] = None,
    gamma: Annotated[o.Words, Option(help=f"The extreme value index. {o.RANGES} [default: 0.5]")] = None,
    rho: Annotated[o.Words, Option(help=f"The true second-order parameter. {o.RANGES} [default: -0.75]")] = None,
    n: Annotated[int, Option(help="The size of the sample.")] = 1000,
    beta: Annotated[float, Option(help="The size of the second order, A(t) = gamma beta t^rho.")] = 1.0,
    alpha: Annotated[o.Words, Option(help=f"For each estimator that has one. {o.RANGES} [default: 0.5]")] = None,
    assumed_rho: Annotated[o.Words, Option(help=f"For the EPD methods. {o.RANGES} [default: -1]")] = None,
    parameters: Annotated[
        o.Words, Option("--parameters", "--set", help="Values to try for a free parameter, as in p=-1,0.5.")
    ] = None,
    json: o.Json = False,
    output: o.Output = None,
    plot: o.Plot = None,
) -> None:
    """Find the best estimator and alpha for a gamma and a rho. Each is taken at its best k."""
    import numpy as np

    from tailproof import symbolic
    from tailproof.files.writing import check_outputs

    check_outputs(output, plot)
    lists = {"gamma": gamma, "rho": rho, "alpha": alpha, "assumed_rho": assumed_rho}
    given = {name: np.squeeze(numbers(f"--{name.replace('_', '-')}", words)) for name, words in lists.items() if words}
    if all(np.ndim(given.get(name, 0)) for name in ("gamma", "rho")):
        given["gamma"] = given["gamma"][:, None]
    for name, text in assignments("--parameters", parameters or [], "name=values, as in p=-1,0.5").items():
        if name in (*lists, "n", "beta"):
            raise InputError(f"{name} has a flag of its own; use that")
        given[name] = np.array(numbers("--parameters", [text]))
    try:
        comparison = symbolic.compare(*estimators or (), n=n, beta=beta, **given)
    except symbolic.DerivationError as error:
        raise InputError(str(error)) from None
    save_table(comparison._table(), output)
    save_plot(comparison.plot, plot, _MAP_SIZE)
    if json:
        print_json(comparison, best=comparison.best)
    else:
        print_view(comparison._view(), notes=comparison.notes)
