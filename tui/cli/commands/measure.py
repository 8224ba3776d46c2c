import contextlib
from pathlib import Path
from typing import Any

import click

from analysis import InputError, Notice
from analysis.files import write_recording
from analysis.files.disk import behind_links, data_folder
from analysis.files.windows_names import require_usable
from analysis.report.wording import reading_text
from analysis.signals import Recording
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from analysis.signals.recording import INPUT_FAULTS
from rig import RunPlan, RunResult, StandError
from rig.listen.settings import remember
from rig.run.record import Interrupted, record_run
from rig.run.replay import replay as replay_run
from tui.cli.entry import INTERRUPTED
from tui.cli.link_options import LinkOptions, link_options
from tui.cli.options import NUMBER, PATH, json_flag
from tui.cli.output import print_json, say, say_warnings
from tui.cli.progress import Progress
from tui.cli.signals import end_with_terminal

_LOOK_FIRST = "The motor is off, but the rotor may still be turning: look before you touch it."
_NO_DRIVE = "This program cannot stop the rotor: look before you touch it."


@click.command()
@link_options
@click.option("--out", type=PATH, required=True, metavar="FILE", help="Never overwritten.")
@click.option("--rpm", type=NUMBER, help="Record at this steady speed, not a coast-down.")
@click.option("--seconds", type=NUMBER, help="Record this long: with --rpm, or with no drive.")
@click.option("--resonance-rpm", type=NUMBER, help="Found on the way up if left out.")
@click.option("--max-rpm", type=NUMBER, help="Never drive the rotor faster.")
@click.option("--replay", type=PATH, metavar="LOG", help="Play a traffic log, in place of --port.")
@click.option(
    "--run", type=click.IntRange(min=1), help="Which of the log's runs; the last if none."
)
@json_flag
def command(
    out: Path,
    rpm: float | None,
    seconds: float | None,
    resonance_rpm: float | None,
    max_rpm: float | None,
    replay: Path | None,
    run: int | None,
    json: bool,
    **link_flags: Any,
) -> None:
    """One run into a recording. Starts the motor; Ctrl-C stops it.

    With --listen, a sound card or a stand with no drive, you spin the rotor. The recording then
    ends by itself after a coast-down, after --seconds, or at Enter.
    """
    plan = RunPlan(resonance_rpm=resonance_rpm, max_rpm=max_rpm, steady_rpm=rpm, seconds=seconds)
    if (replay is None and run) or (replay and (plan != RunPlan() or any(link_flags.values()))):
        raise InputError("--run goes with --replay, which takes all other settings from the log.")
    _require_free(out)
    if (log := link_flags.get("log")) and behind_links(log) == behind_links(out):
        raise InputError(f"{out}: --out and --log name one file. Give each its own.")
    if replay is None:
        result = _run(LinkOptions(**link_flags), plan, out)
    else:
        result = replay_run(replay, run)
        _keep(result, out)
    if result.outcome == "aborted" or result.recording is None:
        # A faulty sound input may be why the operator gave up.
        with contextlib.suppress(OSError):
            say_warnings([warning for warning in result.warnings if warning.code in INPUT_FAULTS])
        # Not as an interrupt: click would answer that on a terminal which may have gone.
        raise click.exceptions.Exit(INTERRUPTED)
    _summarise(out, result.recording, result.warnings, json)


def _run(link: LinkOptions, plan: RunPlan, out: Path) -> RunResult:
    with link.open() as stand:
        try:
            with Progress(stand, plan) as progress:
                end_with_terminal()
                result = record_run(stand, plan, watch=progress.watch)
        except Interrupted as interrupt:
            result = interrupt.result
        _keep(result, out)
    # The settings are not worth a failed run.
    with contextlib.suppress(InputError):
        if link.listening is not None:
            remember(link.listening.port, link.listening)
    with contextlib.suppress(OSError):
        say(_LOOK_FIRST if stand.greeting.drive else _NO_DRIVE, error=True)
    return result


def _keep(result: RunResult, out: Path) -> None:
    failure = result.message if result.outcome == "failed" else ""
    if result.recording is not None:
        try:
            write_recording(out, result.recording)
        except InputError as error:
            problem = f"{error}{_rescue(result.recording, out)}"
            # The run's own failure, which may be the motor alarm, stays in front.
            raise (StandError(f"{failure} {problem}") if failure else InputError(problem)) from None
    if failure:
        kept = "" if result.recording is None else f" What was recorded is in {out}."
        raise StandError(failure + kept)


def _rescue(recording: Recording, out: Path) -> str:
    started = str(recording.parameters["started"])[:19].replace(":", "")
    spare = data_folder() / f"{started}-{out.name}"
    try:
        spare.parent.mkdir(parents=True, exist_ok=True)
        write_recording(spare, recording)
    except (OSError, InputError):
        return ""
    return f" The recording is in {spare} instead."


def _require_free(out: Path) -> None:
    """Find out before the motor starts, not after the run."""
    require_usable(out)
    try:
        out.touch(exist_ok=False)
        out.unlink()
    except FileExistsError:
        raise InputError(f"{out} exists already. Choose another name.") from None
    except OSError as error:
        raise InputError(
            f"{out}: cannot be written ({error.strerror}). Check the folder."
        ) from None


def _summarise(out: Path, recording: Recording, of_link: tuple[Notice, ...], json: bool) -> None:
    measured = measure([RecordedRun(out.name, recording)])
    # A sound card's faults come back with the reading, and are told only once.
    warnings = [*(w for w in of_link if w.code not in INPUT_FAULTS), *measured.warnings]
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
                "warnings": warnings,
            }
        )
        return
    say(f"Recorded {recording.time_s[-1] - recording.time_s[0]:.1f} s into {out}")
    if measured.resonance_rpm:
        say(f"Resonance near {measured.resonance_rpm:.0f} rpm")
    for channel, reading in swings:
        say(f"{channel.name}: {reading_text(reading)} (zero to peak)")
    say_warnings(warnings)
