"""The papers' estimators of the coefficient of tail dependence."""
