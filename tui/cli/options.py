"""Options that several commands share."""

from pathlib import Path

import click

from analysis import InputError
from analysis.quantities import parse_number


def _number(text: str | float) -> float:
    try:
        return parse_number(str(text))
    except InputError as error:
        raise click.BadParameter(str(error)) from None


NUMBER = click.types.FuncParamType(_number)
"""Finite, with a decimal point or a decimal comma."""
NUMBER.name = "number"
PATH = click.Path(path_type=Path, readable=False)

json_flag = click.option("--json", is_flag=True, help="Print the result as JSON.")
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=1, help="Which simulated rotor and stand."
)
tach_flag = click.option(
    "--tach/--no-tach", default=True, help="Whether the simulated stand has a tachometer."
)
