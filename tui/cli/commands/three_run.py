import click

from analysis.errors import require_not_negative
from analysis.rotor import three_run
from tui.cli.options import NUMBER, json_flag
from tui.cli.output import print_json
from tui.cli.solution_text import say_solution


# So that a negative reading is refused as a reading, not as an unknown option.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("a1", type=NUMBER)
@click.argument("a2", type=NUMBER)
@click.argument("a3", type=NUMBER)
@click.option("--trial-g", type=NUMBER, required=True, help="Trial mass in grams.")
@click.option("--radius-mm", type=NUMBER, required=True, help="Its radius in millimetres.")
@json_flag
def command(a1: float, a2: float, a3: float, trial_g: float, radius_mm: float, json: bool) -> None:
    """Correction from three gauge readings, with no file.

    A1 is the bare rotor, A2 has the trial weight at 0°, and A3 has it at 180°.

    Example: rotorbal three-run 3 5 4 --trial-g 10 --radius-mm 80
    """
    require_not_negative(A1=a1, A2=a2, A3=a3)
    solution = three_run(a1, a2, a3, trial_g=trial_g, radius_mm=radius_mm)
    if json:
        print_json(solution)
    else:
        say_solution(solution)
