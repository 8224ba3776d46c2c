from pathlib import Path
from typing import Any

import click

from analysis.files.outputs import require_replaceable
from analysis.report import write_report
from analysis.rotor.methods.optimise import Method
from tui.cli.commands.solve import EstimatorChoice, estimator_option, method_option, solve_file
from tui.cli.options import PATH, json_flag, positions_option, units_option
from tui.cli.output import print_json, say, say_warnings


@click.command()
@click.argument("job", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="FILE", help="Ends in .html or .pdf.")
@click.option("--certificate-only", is_flag=True, help="Leave out the pages after the certificate.")
@method_option
@estimator_option
@units_option
@positions_option
@json_flag
def command(
    job: Path,
    out: Path,
    certificate_only: bool,
    method: Method | None,
    estimator: EstimatorChoice | None,
    json: bool,
    **shown: Any,
) -> None:
    """A job's certificate and report, as one HTML file or a PDF."""
    require_replaceable(out, inputs=[job])
    loaded, recordings, solution = solve_file(job, method, estimator, **shown)
    unprinted = write_report(out, loaded, solution, recordings, details=not certificate_only)
    warnings = [*solution.warnings, *unprinted]
    if json:
        print_json({"file": str(out), "warnings": warnings})
    else:
        say(f"Wrote {out}")
        say_warnings(warnings)
