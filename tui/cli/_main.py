"""Find the command, load only its module, and turn errors into messages and exit statuses."""

import importlib
import os
import signal
import sys

# Each is the function `command` in the module of its name.
COMMANDS = ("demo", "solve", "three-run", "measure", "sim", "ports")

BAD_INPUT, STAND_FAULT, INTERRUPTED = 2, 3, 130


def main() -> None:
    # The matrices are small: more threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # As Ctrl-C does, these unwind the stack, and that stops the motor.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    from analysis import InputError

    try:
        _dispatch(arguments)
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        return _fail(error, BAD_INPUT)
    except Exception as error:
        from rig import StandError

        if not isinstance(error, StandError):
            raise
        return _fail(error, STAND_FAULT)
    return 0


def _fail(error: Exception, status: int) -> int:
    from tui.cli._output import say

    say(f"Error: {error}", error=True)
    return status


def _dispatch(arguments: list[str]) -> None:
    import typer

    first = arguments[0] if arguments else ""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    if first == "--version":
        from importlib.metadata import version

        print(f"rotorbal {version('rotorbal')}")
        return
    if first in ("-h", "--help"):
        names: tuple[str, ...] = ("ui", *COMMANDS)
    elif first in (*COMMANDS, "ui"):
        names = (first,)
    else:
        _refuse_misspelt(first)
        names, arguments = ("ui",), ["ui", *arguments]
    app.callback()(_overview)
    for name in names:
        command = importlib.import_module(f"tui.cli._{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            # So that a negative reading is refused as a reading, not as an unknown option.
            settings = {"ignore_unknown_options": name == "three-run"}
            app.command(name, context_settings=settings)(command)
    app(arguments, prog_name="rotorbal")


def _overview() -> None:
    """Balance rotors on a stand, on the simulator, or from logged runs.

    With no command, `rotorbal [--port PORT] [JOB]` opens the terminal UI. To try it with no
    stand: `rotorbal --port sim://`. `rotorbal --version` prints the version.
    """


def _refuse_misspelt(word: str) -> None:
    import difflib
    from pathlib import Path

    from analysis import InputError

    close = difflib.get_close_matches(word, COMMANDS, 1, cutoff=0.7)
    if close and not Path(word).exists():
        raise InputError(f"There is no command or job {word!r}. Did you mean `{close[0]}`?")
