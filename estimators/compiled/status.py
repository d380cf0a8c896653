"""How a fit ended."""

from typing import Literal, TypeAlias, get_args

Status: TypeAlias = Literal["converged", "boundary", "ridge", "failed"]

CONVERGED, BOUNDARY, RIDGE, FAILED = range(4)
NAMES: tuple[Status, ...] = get_args(Status)

EXPLANATIONS = {
    "boundary": "the minimum lies on the edge of the parameter space, where the interval's theory does not hold",
    "ridge": "the fit runs away along the eta-delta ridge, so the data do not pin eta down",
    "failed": "no minimum was found",
}
REMEDIES = {
    "boundary": "try another m, or the joint tail",
    "ridge": "try a larger m or a smaller alpha",
    "failed": "try another m or method",
}
