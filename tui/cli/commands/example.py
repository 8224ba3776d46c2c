from pathlib import Path

import click

from analysis import InputError
from analysis.files.examples import about, command_for, examples, write_example
from tui.cli.options import PATH, json_flag
from tui.cli.output import print_json, say, say_wrapped

# For whoever knows only what sort of file is wanted.
_FIRST = {"job": "two-plane", "linkage": "four-bar", "shaft": "gear-shaft", "log": "fan-log"}


@click.command()
@click.argument("kind", required=False)
@click.argument("file", type=PATH, default=".")
@json_flag
def command(kind: str | None, file: Path, json: bool) -> None:
    """Write an example to start from, or list the kinds.

    FILE is its name or its folder; by default it goes into this folder. Nothing is overwritten.

    Example: rotorbal example two-plane my-fan.toml
    """
    known = examples()
    if kind is None:
        _list(known, json)
        return
    if (example := known.get(_FIRST.get(kind, kind))) is None:
        raise InputError(f"There is no example {kind!r}. The kinds are {', '.join(known)}.")
    files = write_example(example, file)
    if json:
        print_json({"files": list(map(str, files)), "command": command_for(example)})
    else:
        name = f'"{files[0]}"' if " " in str(files[0]) else files[0]
        say(f"Wrote {' and '.join(map(str, files))}")
        say(f"Try: rotorbal {command_for(example)} {name}")


def _list(known: dict[str, Path], json: bool) -> None:
    rows = [
        {"kind": kind, "command": command_for(file), "about": about(file)}
        for kind, file in known.items()
    ]
    if json:
        print_json({"examples": rows})
        return
    for name in dict.fromkeys(row["command"] for row in rows):
        say(f"For `rotorbal {name}`:")
        for row in rows:
            if row["command"] == name:
                say_wrapped(f"  {row['kind']:<18} {row['about']}", " " * 21)
    say("\n`rotorbal example KIND [FILE]` writes one.")
