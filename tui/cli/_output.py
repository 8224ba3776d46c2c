"""Printing results, as text or as JSON."""

import re
import sys
from collections.abc import Iterable
from typing import Annotated

import msgspec
import typer

from analysis import Notice

JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", *, error: bool = False) -> None:
    """Print text as text: a name from a file cannot steer the terminal."""
    print(_CONTROLS.sub("?", text), file=sys.stderr if error else sys.stdout, flush=True)


def print_json(value: object) -> None:
    import json

    print(json.dumps(msgspec.to_builtins(value), allow_nan=False), flush=True)


def say_wrapped(text: str, indent: str = "  ") -> None:
    import textwrap

    say(textwrap.fill(text, 80, subsequent_indent=indent, break_on_hyphens=False))


def say_warnings(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        say()
        say_wrapped(f"Warning ({warning.code}): {warning.message}")
