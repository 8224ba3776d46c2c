import sys
from pathlib import Path

import click

from analysis import InputError
from analysis.files import write_recording
from analysis.signals import Recording
from analysis.signals._measure import measure
from analysis.signals._take import Take
from rig import RunPlan, Stand, StandError, record_coast_down
from rig._meter import Sight
from rig._pilot import Stage
from rig._protocol import BAUD
from tui._words import reading_text
from tui.cli._options import NUMBER, PATH, json_flag
from tui.cli._output import print_json, say, say_warnings

_LOOK_FIRST = "The motor is off, but the rotor may still be turning: look before you touch it."


@click.command()
@click.option("--port", required=True, help="The stand's serial port, or sim://.")
@click.option("--out", type=PATH, required=True, metavar="FILE", help="Never overwritten.")
@click.option("--rpm", type=NUMBER, help="Record at this steady speed, not a coast-down.")
@click.option("--resonance-rpm", type=NUMBER, help="Found on the way up if left out.")
@click.option("--max-rpm", type=NUMBER, help="Never drive the rotor faster.")
@click.option("--baud", type=click.IntRange(min=1), default=BAUD, show_default=True)
@json_flag
def command(
    port: str,
    out: Path,
    rpm: float | None,
    resonance_rpm: float | None,
    max_rpm: float | None,
    baud: int,
    json: bool,
) -> None:
    """One run into a recording. Starts the motor; Ctrl-C stops it."""
    plan = RunPlan(resonance_rpm=resonance_rpm, max_rpm=max_rpm, steady_rpm=rpm)
    _require_free(out)
    with Stand.open(port, baud) as stand:
        result = record_coast_down(stand, plan, _watch=_show if sys.stderr.isatty() else None)
        if result.recording is not None:
            write_recording(out, result.recording)
        if result.outcome == "failed":
            kept = "" if result.recording is None else f" What was recorded is in {out}."
            raise StandError(result.message + kept)
    say(("\n" if sys.stderr.isatty() else "") + _LOOK_FIRST, error=True)
    if result.outcome == "aborted" or result.recording is None:
        raise KeyboardInterrupt
    _summarise(out, result.recording, json)


def _require_free(out: Path) -> None:
    """Find out before the motor starts, not after the run."""
    try:
        out.touch(exist_ok=False)
        out.unlink()
    except FileExistsError:
        raise InputError(f"{out} exists already. Choose another name.") from None
    except OSError as error:
        raise InputError(
            f"{out}: cannot be written ({error.strerror}). Check the folder."
        ) from None


def _show(stage: Stage, sight: Sight) -> None:
    speed = f"{sight.rpm:5.0f}" if sight.rpm else "    ?"
    print(f"\r{stage:<12}{speed} rpm  swing {sight.amplitude:<10.3g}", end="", file=sys.stderr)


def _summarise(out: Path, recording: Recording, json: bool) -> None:
    measured = measure([Take(out.name, recording)])
    swings = list(zip(recording.channels, measured.gauge[0], strict=True))
    if json:
        channels = [
            {"name": c.name, "amplitude": r.amplitude, "phase_deg": r.phase_deg} for c, r in swings
        ]
        print_json(
            {
                "file": str(out),
                "resonance_rpm": measured.resonance_rpm,
                "channels": channels,
                "warnings": measured.warnings,
            }
        )
        return
    say(f"Recorded {recording.time_s[-1] - recording.time_s[0]:.1f} s into {out}")
    if measured.resonance_rpm:
        say(f"Resonance near {measured.resonance_rpm:.0f} rpm")
    for channel, reading in swings:
        say(f"{channel.name}: {reading_text(reading)} (zero to peak)")
    say_warnings(measured.warnings)
