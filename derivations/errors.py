"""Refusing input to a derivation."""


class DerivationError(ValueError):
    """An expression that a derivation cannot use. The message names the cause."""


class NoClosedForm(DerivationError):
    """The result exists, but not as a formula that we can find."""


class NoLaw(DerivationError):
    """The estimator has no normal limit here. Any other refusal says only that none was derived."""
