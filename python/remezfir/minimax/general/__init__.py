"""Minimax design beyond the Remez exchange: complex taps, any phase, or taps with fixed values."""
