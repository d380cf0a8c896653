"""Every derived quantity that a formula can be checked against, by name."""

import difflib
from dataclasses import replace

from tailproof.derivations.audit.quantities import (
    epd_fit,
    log_moments,
    models,
    other_estimators,
    quantile_process,
    robust_stdf,
    stdf_laws,
    stdf_variances,
    student,
)
from tailproof.derivations.audit.quantities.conventions import OF_A_RELEASED_BIAS, OF_A_VARIANCE
from tailproof.derivations.audit.quantities.quantity import Quantity
from tailproof.derivations.errors import DerivationError

QUANTITIES = {
    name: quantity
    for module in (
        epd_fit,
        other_estimators,
        log_moments,
        models,
        student,
        quantile_process,
        stdf_variances,
        stdf_laws,
        robust_stdf,
    )
    for name, quantity in module.QUANTITIES.items()
}
for _method in ("hill", "moment", "exponential"):
    QUANTITIES[f"{_method}_variance"] = replace(QUANTITIES[f"{_method}_variance"], conventions=OF_A_VARIANCE)
    QUANTITIES[f"{_method}_bias"] = replace(QUANTITIES[f"{_method}_bias"], conventions=OF_A_RELEASED_BIAS)
QUANTITIES["epd_covariance_11"] = replace(QUANTITIES["epd_covariance_11"], conventions=OF_A_VARIANCE)
QUANTITIES["epd_bias_1"] = replace(QUANTITIES["epd_bias_1"], conventions=OF_A_RELEASED_BIAS)


def find_quantity(name: str) -> Quantity:
    if isinstance(name, str) and name in QUANTITIES:
        return QUANTITIES[name]
    close = difflib.get_close_matches(str(name)[:60], QUANTITIES)
    hint = f"perhaps {' or '.join(close)}" if close else "search with tailproof check --list, or symbolic.quantities()"
    raise DerivationError(f"there is no derived quantity {name!r:.40}; {hint}")
