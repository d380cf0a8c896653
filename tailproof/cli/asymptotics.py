"""tailproof asymptotics"""

import math
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import numbers
from tailproof.cli.output import print_json, print_table, save_plot, save_table
from tailproof.core.errors import InputError

Values = list[str] | None
_MOST_ROWS = 100_000


def _grid(**axes: list[float] | None) -> dict[str, Any]:
    """Every combination of the values, flat; plain numbers if there is only one."""
    import numpy as np

    given = {name: values for name, values in axes.items() if values}
    if (size := math.prod(map(len, given.values()))) > _MOST_ROWS:
        raise InputError(f"the grid has {size:,} points; give at most {_MOST_ROWS:,}")
    mesh = np.meshgrid(*given.values(), indexing="ij")
    return {name: axis.item() if size == 1 else axis.ravel() for name, axis in zip(given, mesh, strict=True)}


def asymptotics(
    eta: Annotated[Values, Option(help=f"The true eta. {o.RANGES}")] = None,
    alpha: Annotated[Values, Option(help=f"0.5 by default. {o.RANGES}")] = None,
    rho: Annotated[Values, Option(help=f"The rho the fit assumes, -1 by default. {o.RANGES}")] = None,
    true_rho: Annotated[Values, Option(help=f"The data's rho, by default the same. {o.RANGES}")] = None,
    method: Annotated[str, Option(help=f"{o.METHOD_NAMES}.")] = "epd",
    m: Annotated[Values, Option(help=f"Give the standard error at this m. {o.RANGES}")] = None,
    standard_error: Annotated[float | None, Option(help="Give the m that reaches this standard error.")] = None,
    half_width: Annotated[float | None, Option(help="Give the m that reaches this interval half-width.")] = None,
    level: o.Level = 0.95,
    efficiency: Annotated[float | None, Option(help="Use the largest alpha that keeps this efficiency.")] = None,
    formulas: Annotated[str | None, Option(help="Print the formulas, as text or latex.")] = None,
    model: Annotated[str | None, Option(help="Predict the error for this model, such as 'FGM(1)'; needs --n.")] = None,
    n: Annotated[int | None, Option(help="The sample size, with --model.")] = None,
    omega: o.Omega = 0.5,
    json: o.Json = False,
    output: o.Output = None,
    plot: Annotated[Path | None, Option(help="Write the influence curves to this .png, .svg or .pdf file.")] = None,
) -> None:
    """Give the asymptotic covariance, bias and efficiency."""
    import numpy as np

    from tailproof.files.writing import check_outputs

    check_outputs(output, plot)
    if formulas is not None and not eta and not model:
        named = tp.asymptotic_law(0.5, method=method).formulas(formulas)
        return print_json({"formulas": named}) if json else _print_formulas(named)
    if bool(eta) == bool(model) or bool(model) != (n is not None) or (model and true_rho):
        raise InputError("give either --eta, with any --true-rho, or --model with --n")
    if alpha and efficiency is not None:
        raise InputError("--efficiency chooses alpha; give one or the other")
    flags = {"eta": eta, "alpha": alpha or ["0.5"], "rho": rho or ["-1"], "true_rho": true_rho, "m": m}
    grid = _grid(**{name: numbers("--" + name.replace("_", "-"), words or []) for name, words in flags.items()})
    counts, extra = grid.pop("m", None), {}
    if model:
        from tailproof.model_names import parse_model

        truth = parse_model(model)
        grid["eta"] = truth.clean.eta
    if efficiency is not None:
        grid["alpha"] = tp.alpha_for_efficiency(efficiency, eta=grid["eta"], rho=grid["rho"], method=method)
    if model:
        predicted = tp.predicted_error(
            truth, n, counts, method=method, alpha=grid["alpha"], rho=grid["rho"], omega=omega
        )
        law, result, table = predicted.law, predicted, predicted._columns()
    else:
        law = result = tp.asymptotic_law(**grid, method=method)
        table, extra = law._columns(), {"gross_error_sensitivity": law.gross_error_sensitivity}
        if counts is not None:
            extra |= {"m": np.asarray(counts).astype(int), "standard_error": law.standard_error(counts)}
    if standard_error is not None or half_width is not None:
        extra["required_m"] = law.required_m(standard_error, half_width=half_width, level=level)
    named = law.formulas(formulas) if formulas else {}
    table |= {name: np.ravel(values) for name, values in extra.items()}
    save_plot(law.plot_influence, plot)
    save_table(table, output)
    if json:
        return print_json(result, variance=result.variance, **extra, **({"formulas": named} if named else {}))
    if model:
        print_table(table, f"Predicted error of the {method} estimate of eta, for {truth} and n = {n}")
        print(*(f"Note: {note}\n" for note in predicted.notes), sep="", end="")
    else:
        print_table(table, f"Limit law of sqrt(m) ({method} estimate - truth); bias per unit of lambda xi c^true_rho")
    return _print_formulas(named)


def _print_formulas(named: dict[str, str]) -> None:
    for name, formula in named.items():
        print(f"{name} = {formula}")
