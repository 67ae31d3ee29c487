"""Minimax for the filters that the exchange cannot pose: complex taps, and taps held at zero."""
