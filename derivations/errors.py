"""Refusing input to a derivation."""


class DerivationError(ValueError):
    """An expression that a derivation cannot use. The message names the cause."""


class NoClosedForm(DerivationError):
    """The result exists, but not as a formula that we can find."""
