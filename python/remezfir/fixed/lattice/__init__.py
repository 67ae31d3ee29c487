"""Integer points of least weighted error. Nothing here knows of filters.

All but `goal` load scipy, so import them on first use.
"""
