"""Printing results, as text or as JSON."""

import sys
from collections.abc import Iterable

import msgspec

from analysis import Notice
from tui.text.plain import harmless


def say(text: str = "", *, error: bool = False) -> None:
    print(harmless(text), file=sys.stderr if error else sys.stdout, flush=True)


def print_json(value: object) -> None:
    import json

    # A figure that comes from an array is one of numpy's own numbers.
    plain = msgspec.to_builtins(value, enc_hook=lambda number: number.item())
    print(json.dumps(plain, allow_nan=False), flush=True)


def say_wrapped(text: str, indent: str = "  ") -> None:
    import textwrap

    say(textwrap.fill(text, 80, subsequent_indent=indent, break_on_hyphens=False))


def say_warnings(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        say()
        say_wrapped(f"Warning ({warning.code}): {warning.message}")
