from pathlib import Path

import click

from analysis import InputError
from analysis.files.disk import read_text
from rig.sketch.folder import CONFIG, default_config, write_sketch
from rig.sketch.settings import Setting, settings_in, values_in
from tui.cli.options import PATH, json_flag
from tui.cli.output import print_json, say, say_wrapped


def _flag(name: str) -> str:
    return f"--{name.lower().replace('_', '-')}"


def _option(setting: Setting) -> click.Option:
    def literal(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
        try:
            return None if text is None else setting.literal(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    default = setting.default
    shown = f"As {_flag(default)}" if default.isidentifier() else default.strip('"')
    return click.Option(
        [_flag(setting.name)],
        callback=literal,
        metavar="TEXT" if setting.limits is None else "{}..{}".format(*setting.limits),
        help=f"{setting.comment} {shown} if left out.",
    )


@click.command(params=[_option(setting) for setting in settings_in(default_config())])
@click.argument("folder", type=PATH, metavar="DIR")
@json_flag
def command(folder: Path, json: bool, **given: str | None) -> None:
    """Write the stand's firmware as an Arduino sketch.

    DIR is a new or empty folder. Open DIR/DIR.ino in the Arduino IDE, and upload it to an Uno or a
    Nano. Each flag sets the line of the same name in the sketch's config.h.
    """
    literals = {name.upper(): value for name, value in given.items() if value is not None}
    sketch = write_sketch(folder, literals)
    values = values_in(read_text(sketch.with_name(CONFIG)))
    if json:
        settings = {name.lower(): value for name, value in values.items()}
        print_json({"sketch": str(sketch), "settings": settings})
        return
    say(f"Wrote {sketch}")
    width = max(map(len, values))
    for name, value in values.items():
        say(f"  {name:<{width}}  {value}")
    say_wrapped(
        "Switch the motor's supply off. Open that file in the Arduino IDE, choose the board and "
        "its port under Tools, and press Upload. Then `rotorbal ports --probe` finds the stand.",
        "",
    )
