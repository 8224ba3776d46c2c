"""The command line."""

from tui.cli._main import main

__all__ = ["main"]
