import click
from msgspec.structs import replace

from analysis.errors import require_not_negative
from analysis.rotor.solver import solve, three_run_job
from analysis.workshop import Positions, Units
from tui.cli.options import NUMBER, json_flag, positions_option, units_option
from tui.cli.output import print_json
from tui.cli.solution_text import say_solution


# So that a negative reading is refused as a reading, not as an unknown option.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("a1", type=NUMBER)
@click.argument("a2", type=NUMBER)
@click.argument("a3", type=NUMBER)
@click.option("--trial-g", type=NUMBER, required=True, help="Trial mass: in grams, or as 0.5oz.")
@click.option("--radius-mm", type=NUMBER, required=True, help="Its radius: in mm, or as 6in.")
@units_option
@positions_option
@json_flag
def command(
    a1: float,
    a2: float,
    a3: float,
    trial_g: float,
    radius_mm: float,
    units: Units | None,
    positions: Positions | None,
    json: bool,
) -> None:
    """Correction from three gauge readings, with no file.

    A1 is the bare rotor, A2 has the trial weight at 0°, and A3 has it at 180°.

    Example: rotorbal three-run 3 5 4 --trial-g 10 --radius-mm 80
    """
    require_not_negative(A1=a1, A2=a2, A3=a3)
    job = three_run_job(a1, a2, a3, trial_g, radius_mm)
    job = replace(job, units=units or job.units, positions=positions or job.positions)
    solution = solve(job)
    if json:
        print_json(solution)
    else:
        say_solution(solution, job)
