"""Calculations and files. Knows no port and no screen."""

from analysis.errors import InputError, Notice

__all__ = ["InputError", "Notice"]
