"""Figures and reports. Loads matplotlib only when one is drawn."""

__all__: list[str] = []
