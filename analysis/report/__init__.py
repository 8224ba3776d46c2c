"""Figures and reports. Loads matplotlib only when one is drawn."""

from analysis.report.write import write_report

__all__ = ["write_report"]
