"""The findings in plain words."""

from typing import Any

from tailproof.estimators.eta.dependence import SIGNIFICANCE


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def headline(fit: Any, interval: Any, test: Any) -> tuple[str, str]:
    """The answer, and what it rests on."""
    if fit.status != "converged" or test is None:
        return "These data do not settle it.", "The fit is not reliable here; see the cautions below."
    if test.p_value < SIGNIFICANCE:
        start = (
            f"Dependence in the limit is rejected ({_p(test.p_value)}): the rarer an extreme of one, the less "
            "likely the other joins it."
        )
        if interval.high >= 1:
            return "Not dependent in the limit.", (
                f"{start} The interval above still reaches 1, but the test looks further into the tail, where it "
                f"finds η = {test.eta:.2f}."
            )
        if interval.low > 0.5:
            return (
                "Linked, but not dependent in the limit.",
                f"{start} Joint extremes are still more common than under independence.",
            )
        if interval.high < 0.5:
            return ("Not dependent in the limit.", f"{start} Joint extremes fade even faster than under independence.")
        return ("Not dependent in the limit.", f"{start} Joint extremes fade about as fast as under independence.")
    start = f"Dependence in the limit cannot be ruled out ({_p(test.p_value)})"
    if interval.low <= 0.5 and interval.high >= 1:
        return "Too few extremes to tell.", f"{start}, and neither can independence. More data are needed."
    if interval.high < 1:
        return "Possibly dependent in the limit.", (
            f"{start}, although the interval lies below 1: the test looks further into the tail, where there are fewer "
            "rows. The cautious course is to plan for joint extremes."
        )
    return (
        "Consistent with dependence in the limit.",
        f"{start}. Plan for the two to be extreme together, however rare the event.",
    )


def outlier_finding(check: Any) -> str:
    if check is None:
        return "Whether outliers matter could not be checked."
    fits = f"the classical fit gives {check.classical_eta:.2f} and the robust one {check.robust_eta:.2f}"
    if check.disagree:
        return (
            f"Outliers may matter: {fits}, further apart than chance allows ({_p(check.p_value)}). Check the "
            "rows listed below."
        )
    return f"No sign that outliers matter: {fits}, which is within chance."
