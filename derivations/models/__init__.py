"""The formulas of copulas, margins, counts and covariates that the fits use."""
