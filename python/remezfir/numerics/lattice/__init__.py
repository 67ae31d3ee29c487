"""Finds the integer vector of least weighted error. Nothing here knows of filters."""
