"""Every derived quantity that a formula can be checked against, by name."""

from tailproof.derivations.quantities import epd_fit, log_moments, models, other_estimators, robust_stdf, stdf_laws

QUANTITIES = {
    name: quantity
    for module in (epd_fit, other_estimators, log_moments, models, stdf_laws, robust_stdf)
    for name, quantity in module.QUANTITIES.items()
}
