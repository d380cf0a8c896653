"""Filling in the parts that docstrings share. A line such as {TAIL} stands for that option's numpydoc entry."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import TypeVar

from tailproof.core import options

Documented = TypeVar("Documented", bound=Callable[..., object])

_PLACEHOLDER = re.compile(r"^\{([A-Z_]+)\}$", re.MULTILINE)
_WIDTH = 100

_ARGUMENTS = {
    "X_AND_Y": ("x, y : array_like", "Two columns of equal length: arrays, lists, or pandas or Polars series."),
    "COLUMN": ("x : array_like", "One column: an array, a list, a pandas or Polars series, or a table of one column."),
    "COLUMN_OR_PAIRS": (
        "x : array_like or table",
        "One column; or for pairs a table of two, or a tuple of two columns.",
    ),
    "PARAMETERS": ("**parameters : float", "A value for each free parameter of the definition."),
    "DATA": (
        "data : table",
        "A pandas or Polars frame, a dict of columns, or an array with a row for each observation.",
    ),
    "POINTS": ("points : array_like", "One point, with a coordinate for each column, or a row for each of several."),
    "MODEL": ("model : Model", "From `tailproof.models`."),
    "SHOWN_INTERVAL": (
        "interval : ConfidenceInterval, optional",
        "The one to show; by default `confidence_interval()`.",
    ),
    "COORDINATES": ("*point : float or array_like", "The coordinates, or one array whose last axis holds them."),
    "SECONDS": ("seconds : float, default 10", "How long to look for a closed form."),
    "PSI": (
        "psi : sympy.Expr or a sequence of them",
        "One function of `z` for each parameter. It may have kinks and jumps, and weights by `position`.",
    ),
    "LIMITS": (
        "limits : dict, optional",
        "The value of each parameter under an exact Pareto tail; by default the one parameter is `eta` itself.",
    ),
    "THRESHOLD": ("threshold : float", "The value to be passed, in the data's units."),
    "CONDITIONS": (
        "conditions : mapping or pandas.Series, optional",
        "Conditions by name, such as one row of a table. A missing value states nothing.",
    ),
    "NAMED_CONDITIONS": (
        "**named",
        "Or the same as keywords: a covariate's name; `year`; `month`, as a number, a name or a list of them; or "
        "`time`, for one date. Whatever is not stated is averaged over, as the record has it.",
    ),
    "STRESS_GIVEN": (
        "given : int or str, optional",
        "The column that is known to be extreme: its name, or its place from 0. By default the first other one. A "
        "fraction is taken as `given_level`.",
    ),
    "DESIGN_YEARS": ("first, last : int", "The first and the last year, such as 2030 and 2079."),
    "EFFECT_COVARIATE": ("covariate : str", "Its name, or season, or trend."),
    "AX": ("ax : matplotlib.axes.Axes, optional", "Where to draw; by default on a new figure."),
}
_PAPERS = {
    "DUTANG": "Dutang, Goegebeur and Guillou (2014), on a robust and bias-corrected estimator of eta.",
    "GHOSH": "Ghosh. Robust estimation of bivariate tail dependence coefficient.",
    "FOUGERES": "Fougeres, de Haan and Mercadier (2015). Bias correction in multivariate extremes.",
    "ESCOBAR_BACH": "Escobar-Bach, Goegebeur, Guillou and You. Bias-corrected and robust estimation of the bivariate "
    "stable tail dependence function.",
    "EASTOE": "Eastoe and Tawn (2009). Modelling non-stationary extremes with application to surface-level ozone.",
    "LEDFORD": "Ledford and Tawn (1996). Statistics for near independence in multivariate extreme values.",
}


def _paragraph(text: str, opening: str = "    ") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=opening, subsequent_indent=" " * len(opening))


def _entry(placeholder: re.Match[str]) -> str:
    key = placeholder[1]
    if key in _PAPERS:
        return _paragraph(_PAPERS[key], "- ")
    if key in _ARGUMENTS:
        heading, text = _ARGUMENTS[key]
        return f"{heading}\n{_paragraph(text)}"
    option = getattr(options, key)
    default = "optional" if option.default is None else f"default {option.default!r}"
    return f"{option.name} : {option.kind}, {default}\n{_paragraph(option.help)}"


def documented(function: Documented) -> Documented:
    if function.__doc__:  # python -OO drops it
        function.__doc__ = _PLACEHOLDER.sub(_entry, inspect.cleandoc(function.__doc__))
    return function
