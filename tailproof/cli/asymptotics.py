"""tailproof asymptotics"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

import tailproof as tp
from tailproof.cli import options as o
from tailproof.cli.arguments import numbers, unchecked
from tailproof.cli.output import print_json, save_plot, save_table
from tailproof.core.errors import InputError
from tailproof.core.options import ALPHA, FIXED_RHO, LEVEL, METHOD, OMEGA

_MOST_ROWS = 100_000


def _grid(**axes: list[float] | None) -> dict[str, Any]:
    """Every combination of the values, flat; plain numbers if there is only one."""
    given = {name: values for name, values in axes.items() if values}
    if (size := math.prod(map(len, given.values()))) > _MOST_ROWS:
        raise InputError(f"the grid has {size:,} points; give at most {_MOST_ROWS:,}")
    mesh = np.meshgrid(*given.values(), indexing="ij")
    return {name: axis.item() if size == 1 else axis.ravel() for name, axis in zip(given, mesh, strict=True)}


def asymptotics(
    eta: Annotated[o.Words, Option(help=f"The true eta. {o.RANGES}")] = None,
    alpha: Annotated[o.Words, o.flag(ALPHA, also=f"{ALPHA.default} by default. {o.RANGES}")] = None,
    rho: Annotated[o.Words, o.flag(FIXED_RHO, also=f"{FIXED_RHO.default:g} by default. {o.RANGES}")] = None,
    true_rho: Annotated[o.Words, Option(help=f"The data's rho, by default the same. {o.RANGES}")] = None,
    method: o.Method = METHOD.default,
    m: Annotated[o.Words, Option(help=f"Give the standard error at this m. {o.RANGES}")] = None,
    standard_error: Annotated[float | None, Option(help="Give the m that reaches this standard error.")] = None,
    half_width: Annotated[float | None, Option(help="Give the m that reaches this interval half-width.")] = None,
    level: o.Level = LEVEL.default,
    efficiency: Annotated[float | None, Option(help="Use the largest alpha that keeps this efficiency.")] = None,
    formulas: Annotated[str | None, Option(help="Print the formulas, as text or latex.")] = None,
    model: Annotated[str | None, Option(help="Predict the error for this model, such as 'FGM(1)'; needs --n.")] = None,
    n: Annotated[int | None, Option(help="The sample size, with --model.")] = None,
    omega: o.Omega = OMEGA.default,
    json: o.Json = False,
    output: o.Output = None,
    plot: Annotated[Path | None, Option(help="Write the influence curves to this .png, .svg or .pdf file.")] = None,
) -> None:
    """Give the asymptotic covariance, bias and efficiency."""
    from tailproof.files.writing import check_outputs
    from tailproof.model_names import parse_model

    check_outputs(output, plot)
    estimator = METHOD.checked(method)
    if formulas is not None and not eta and not model:
        named = tp.asymptotic_law(0.5, method=estimator).formulas(unchecked(formulas))
        return print_json({"formulas": named}) if json else _print_formulas(named)
    if bool(eta) == bool(model) or bool(model) == (n is None) or (model and true_rho):
        raise InputError("give either --eta, with any --true-rho, or --model with --n")
    if alpha and efficiency is not None:
        raise InputError("--efficiency chooses alpha; give one or the other")
    flags = {
        "eta": eta,
        "alpha": alpha or [str(ALPHA.default)],
        "rho": rho or [str(FIXED_RHO.default)],
        "true_rho": true_rho,
        "m": m,
    }
    grid = _grid(**{name: numbers("--" + name.replace("_", "-"), words or []) for name, words in flags.items()})
    counts = grid.pop("m", None)
    truth = parse_model(model) if model else None
    if truth is not None:
        grid["eta"] = truth.clean.eta
    if efficiency is not None:
        grid["alpha"] = tp.alpha_for_efficiency(efficiency, eta=grid["eta"], rho=grid["rho"], method=estimator)
    result: tp.PredictedError | tp.AsymptoticLaw
    extra: dict[str, Any] = {}
    if truth is not None and n is not None:
        result = tp.predicted_error(
            truth, n, counts, method=estimator, alpha=grid["alpha"], rho=grid["rho"], omega=omega
        )
        law = result.law
    else:
        result = law = tp.asymptotic_law(**grid, method=estimator)
        extra["gross_error_sensitivity"] = law.gross_error_sensitivity
        if counts is not None:
            extra |= {"m": np.asarray(counts).astype(int), "standard_error": law.standard_error(counts)}
    if standard_error is not None or half_width is not None:
        extra["required_m"] = law.required_m(standard_error, half_width=half_width, level=level)
    named = law.formulas(unchecked(formulas)) if formulas else {}
    table = {**result._table(), **{name: np.ravel(values) for name, values in extra.items()}}
    save_plot(law.plot_influence, plot)
    save_table(table, output)
    if json:
        return print_json(result, variance=result.variance, **extra, **({"formulas": named} if named else {}))
    print(replace(result._view(), table=table).text())
    return _print_formulas(named)


def _print_formulas(named: dict[str, str]) -> None:
    for name, formula in named.items():
        print(f"{name} = {formula}")
