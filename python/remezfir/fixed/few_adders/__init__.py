"""The search for the filter that takes the fewest adders."""

from .search import multiplierless

__all__ = ["multiplierless"]
