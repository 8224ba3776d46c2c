"""Find the command, load only its module, and turn errors into messages and exit statuses."""

import contextlib
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import click

from analysis import InputError
from analysis.limits import shortages_told
from tui.cli.signals import end_on_signals

# Each is `command` in the module of its name.
COMMANDS = (
    "ui", "demo", "solve", "three-run", "report", "jobs", "measure", "inspect", "sim", "ports",
    "check", "firmware", "calibration", "linkage", "shaft", "element", "example", "scale",
)  # fmt: skip

BAD_INPUT, STAND_FAULT, INTERRUPTED = 2, 3, 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        module = importlib.import_module(f"tui.cli.commands.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else ""
        if first not in (*COMMANDS, "-h", "--help", "--version"):
            _refuse_misspelt(first)
            args = ["ui", *args]
        with _output_watched():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with _output_watched():
            return super().invoke(ctx)


@contextlib.contextmanager
def _output_watched() -> Iterator[None]:
    """Inside click, which would end at a closed pipe without a word."""
    try:
        with shortages_told():
            yield
    except BrokenPipeError:
        raise InputError("The output was cut short: what read it has closed the pipe.") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rotorbal", message="rotorbal %(version)s")
def _rotorbal() -> None:
    """Balance rotors on a stand, on the simulator, or from logged runs.

    With no command, `rotorbal [--port PORT] [JOB]` opens the terminal UI. To try it with no
    stand: `rotorbal --port sim://`.
    """


def main() -> None:
    # The matrices are small: more threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading libraries makes many objects and no garbage; searching them is a tenth of the start.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a file or a pipe its ANSI code page, which has no → or α.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    end_on_signals()
    _hush_libraries()
    status = run(sys.argv[1:])
    _drop_unwritable()
    gc.freeze()
    sys.exit(status)


def _hush_libraries() -> None:
    """Their warnings are for programmers, who can ask for them with -W or PYTHONWARNINGS."""
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
        # The two commands that must start fastest draw nothing, and no library logs in them.
        if sys.argv[1:2] not in (["solve"], ["three-run"]):
            import logging

            logging.disable()


def _drop_unwritable() -> None:
    """Or Python would try again as it ends, and report that in its own words."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def run(arguments: list[str]) -> int:
    try:
        return int(_rotorbal.main(arguments, "rotorbal", standalone_mode=False) or 0)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "rotorbal"
        return _fail(f"{error.format_message()} See `{command} --help`.", BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except Exception as error:
        from rig import StandError

        if not isinstance(error, StandError):
            raise
        return _fail(str(error), STAND_FAULT)


def _fail(message: str, status: int) -> int:
    from tui.cli.output import say

    with contextlib.suppress(OSError):
        say(f"Error: {message}", error=True)
    return status


def _refuse_misspelt(word: str) -> None:
    import difflib

    close = difflib.get_close_matches(word, COMMANDS, 1, cutoff=0.7)
    if close and not word.startswith("-") and not Path(word).exists():
        raise InputError(f"There is no command or job {word!r}. Did you mean `{close[0]}`?")
