"""Copulas with exact samplers and derived tail behaviour, and ways to contaminate them."""
