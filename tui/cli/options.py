"""Options that several commands share."""

from pathlib import Path
from typing import get_args

import click

from analysis import InputError
from analysis.typed_quantity import parse_quantity, unit_of
from analysis.workshop import Positions, Units


class _Number(click.ParamType):  # type: ignore[type-arg]  # Older clicks take no parameter.
    """Finite, with a decimal point or a decimal comma, and in any unit if the flag names one."""

    name = "number"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            return parse_quantity(str(value), unit_of((param.name or "") if param else ""))
        except InputError as error:
            raise click.BadParameter(str(error)) from None


NUMBER = _Number()
PATH = click.Path(path_type=Path, readable=False)

json_flag = click.option("--json", is_flag=True, help="Print the result as JSON.")
units_option = click.option(
    "--units", type=click.Choice(get_args(Units)), help="Of the text. JSON figures stay metric."
)
positions_option = click.option(
    "--positions", type=click.Choice(get_args(Positions)), help="How the text gives an angle."
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=1, help="Which simulated rotor and stand."
)
tach_flag = click.option(
    "--tach/--no-tach", default=True, help="Whether the simulated stand has a tachometer."
)
