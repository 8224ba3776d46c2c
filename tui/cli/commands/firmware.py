from pathlib import Path
from typing import get_args

import click

from analysis import InputError
from analysis.files.disk import read_text
from rig.sketch.folder import default_configs, write_sketch
from rig.sketch.parts import Accelerometer, Drive, Parts
from rig.sketch.settings import Setting, settings_in, values_in
from tui.cli.options import PATH, json_flag
from tui.cli.output import print_json, say, say_wrapped

# There the sampling and the filter together take about a third off the amplitude.
_FASTEST_DIGITAL_RPM = 9000
_SETTINGS = {each.name: each for text in default_configs().values() for each in settings_in(text)}


def _flag(name: str) -> str:
    return f"--{name.lower().replace('_', '-')}"


def _option(setting: Setting) -> click.Option:
    def literal(_context: click.Context, _option: click.Parameter, text: str | None) -> str | None:
        try:
            return None if text is None else setting.literal(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    default = setting.default
    shown = f"As {_flag(default)}" if default in _SETTINGS else default.strip('"')
    return click.Option(
        [_flag(setting.name)],
        callback=literal,
        metavar=setting.metavar,
        help=f"{setting.comment} {shown} if left out.",
    )


@click.command(params=[_option(setting) for setting in _SETTINGS.values()])
@click.argument("folder", type=PATH, metavar="DIR")
@click.option(
    "--accelerometer",
    type=click.Choice(get_args(Accelerometer), case_sensitive=False),
    help="A digital accelerometer on the I²C bus. If left out, the sensors have analogue outputs.",
)
@click.option(
    "--drive",
    type=click.Choice(get_args(Drive), case_sensitive=False),
    help="A DC motor behind a MOSFET, or a brushless one behind an ESC. dc if left out.",
)
@click.option(
    "--any-board",
    is_flag=True,
    help="For an ESP32, RP2040, STM32 or Uno R4. It measures, and drives no motor.",
)
@json_flag
def command(
    folder: Path,
    accelerometer: Accelerometer | None,
    drive: Drive | None,
    any_board: bool,
    json: bool,
    **given: str | None,
) -> None:
    """Write the stand's firmware as an Arduino sketch.

    DIR is a new or empty folder. Open DIR/DIR.ino in the Arduino IDE, and upload it. Choose the
    parts with --accelerometer, --drive and --any-board. Each other flag sets the line of the same
    name in one of the sketch's config files.
    """
    parts = Parts(accelerometer=accelerometer, drive=drive, any_board=any_board)
    literals = {name.upper(): value for name, value in given.items() if value is not None}
    for name in literals:
        if reason := parts.why_unused(name):
            raise InputError(f"{_flag(name)} does nothing here. {reason}")
    _require_own_pins(parts, literals)
    sketch = write_sketch(folder, literals, parts)
    configs = "".join(read_text(path) for path in sorted(sketch.parent.glob("config*.h")))
    values = {name: text for name, text in values_in(configs).items() if not parts.why_unused(name)}
    if json:
        settings = {name.lower(): value for name, value in values.items()}
        print_json({"sketch": str(sketch), "settings": settings})
        return
    say(f"Wrote {sketch}")
    width = max(map(len, values))
    for name, value in values.items():
        say(f"  {name:<{width}}  {value}")
    for advice in _advice(parts, int(literals.get("MAX_RPM", 0))):
        say_wrapped(advice, "")


def _require_own_pins(parts: Parts, literals: dict[str, str]) -> None:
    names = [name for name in _SETTINGS if name.endswith("_PIN") and not parts.why_unused(name)]
    if literals.get("SENSORS") != "2" and "SENSOR_2_PIN" in names:
        names.remove("SENSOR_2_PIN")
    pins = [literals.get(name, _SETTINGS[name].default) for name in names]
    if len(set(pins)) < len(pins):
        raise InputError(f"Two of {', '.join(map(_flag, names))} name one pin. Give each its own.")


def _advice(parts: Parts, stated_rpm: int) -> list[str]:
    advice = [
        "Switch the motor's supply off. "
        * (not parts.any_board)
        + "Open that file in the Arduino IDE, choose the board and its port under Tools, and press "
        "Upload. Then `rotorbal ports --probe` finds the stand."
    ]
    if parts.drive == "esc":
        advice.append(
            "Wire the ESC's signal to D10, and leave its red wire off. Take the propeller off until "
            "the first run has tested every stop. That also measures the duty cap, which you must set "
            "before you balance."
        )
    if (parts.drive == "esc" or parts.any_board) and not stated_rpm:
        advice.append("No run can be faster than MAX_RPM. For a faster rotor, give --max-rpm.")
    if parts.accelerometer and stated_rpm > _FASTEST_DIGITAL_RPM:
        advice.append(
            f"Above {_FASTEST_DIGITAL_RPM} rpm this accelerometer's filter takes much off the reading."
        )
    return advice
