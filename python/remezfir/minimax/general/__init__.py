"""Minimax for the filters that the exchange cannot pose: complex taps, any phase, held taps."""
