from typing import Annotated

import typer

from analysis import InputError
from analysis._errors import require_not_negative
from analysis._numbers import parse_number
from analysis.rotor import three_run
from tui.cli._output import JsonFlag, print_json
from tui.cli._solution_text import say_solution


def command(
    a1: Annotated[str, typer.Argument(help="Reading with the bare rotor.")],
    a2: Annotated[str, typer.Argument(help="Reading with the trial weight at 0°.")],
    a3: Annotated[str, typer.Argument(help="Reading with the trial weight at 180°.")],
    trial_g: Annotated[str, typer.Option(metavar="G", help="Trial mass in grams.")],
    radius_mm: Annotated[str, typer.Option(metavar="R", help="Its radius in millimetres.")],
    json: JsonFlag = False,
) -> None:
    """Correction from three gauge readings, with no file.

    Example: rotorbal three-run 3 5 4 --trial-g 10 --radius-mm 80
    """
    typed = {"A1": a1, "A2": a2, "A3": a3, "--trial-g": trial_g, "--radius-mm": radius_mm}
    values = {}
    for name, text in typed.items():
        try:
            values[name] = parse_number(text)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    require_not_negative(**values)
    bare, trial, opposite, mass_g, at_mm = values.values()
    solution = three_run(bare, trial, opposite, trial_g=mass_g, radius_mm=at_mm)
    (print_json if json else say_solution)(solution)
