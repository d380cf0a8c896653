"""Plots of the limit laws."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tailproof.asymptotics.law import AsymptoticLaw
from tailproof.core.errors import InputError
from tailproof.plots.style import axes, legend, reference_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 12


def influence_curves(law: AsymptoticLaw, ax: Axes | None) -> Axes:
    if np.size(law.eta) > _MOST_CURVES:
        raise InputError(
            f"a plot holds at most {_MOST_CURVES} curves and the grid has {np.size(law.eta)}; use fewer values"
        )
    z = np.exp(np.linspace(0, 8 * np.max(law.eta), 300))
    curves = np.reshape(law.influence(z.reshape(-1, *[1] * np.ndim(law.eta))), (len(z), -1))
    parameters = {"α": np.ravel(law.alpha), "η": np.ravel(law.eta), "ρ": np.ravel(law.rho)}
    named = {name: values for name, values in parameters.items() if name == "α" or np.ptp(values) > 0}
    ax = axes(ax, "relative excess z", f"influence on η ({law.method})")
    for i, curve in enumerate(curves.T):
        ax.plot(z, curve, label=", ".join(f"{name} = {values[i]:g}" for name, values in named.items()))
    ax.set_xscale("log")
    reference_line(ax, 0)
    legend(ax)
    return ax
