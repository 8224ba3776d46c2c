import contextlib
from collections.abc import Callable
from typing import Any, get_args, get_type_hints

import click
import msgspec

from analysis.errors import require_positive
from rig.simulator.options import FAULTS, Options
from rig.simulator.terminal import ORDERS, serve
from tui.cli.options import NUMBER, json_flag, seed_option, tach_flag
from tui.cli.output import print_json, say

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def _choice(name: str, help: str) -> Decorator:
    choices = get_args(get_type_hints(Options)[name])
    default = getattr(Options(), name)
    return click.option(f"--{name}", type=click.Choice(choices), default=default, help=help)


def _amount(name: str, help: str) -> Decorator:
    """A flag with the default and the limits of the option of that name."""

    def within_limits(_context: click.Context, _flag: click.Parameter, value: object) -> object:
        try:
            return getattr(msgspec.convert({name: value}, Options), name)
        except msgspec.ValidationError as error:
            limit = str(error).partition(" - at ")[0].removeprefix("Expected `float` ")
            raise click.BadParameter(f"it must be {limit}.") from None

    flag, default = f"--{name.replace('_', '-')}", getattr(Options(), name)
    return click.option(
        flag, type=NUMBER, default=default, show_default=True, callback=within_limits, help=help
    )


def physical_flags(command: Callable[..., None]) -> Callable[..., None]:
    """How far the stand and the hands are from ideal ones."""
    helps = {
        "effects": "What physical stands do: 0 is ideal, 1 a teaching stand, 5 the most.",
        "floor_m_s2": "The floor's RMS tremble, whatever --effects is.",
        "runout_um": "What the sensors see once a turn, at any speed.",
        "magnet_n": "A magnetised rotor's once-per-turn force.",
        "gap_mm": "Use inverse-square sensors at this distance.",
        "mass_error_g": "The hands weigh to within ± this.",
        "angle_error_deg": "The hands place to within ± this.",
    }
    for name, help in reversed(helps.items()):
        command = _amount(name, help)(command)
    return command


@click.command()
@seed_option
@tach_flag
@click.option("--channels", type=click.IntRange(1, 2), default=1, help="Vibration channels.")
@_choice("stand", "The kind of stand.")
@_choice("pickup", "What the sensors measure.")
@_choice("flaw", "What is wrong with the frame.")
@_choice("motor", "A real one must break away, and is not linear.")
@_amount("motor_rpm", "The motor's speed at full duty.")
@_amount("duty_cap_percent", "The most duty that the stand gives it.")
@_amount("sensor_span", "The sensors saturate at this share of the range.")
@_amount("chatter_deg", "The tachometer fires again this far after its mark.")
@physical_flags
@click.option("--rotor", type=click.IntRange(min=0), default=0, help="Another rotor of the type.")
@click.option("--drive/--no-drive", default=True, help="With none, the rotor is spun by hand.")
@click.option("--lines", is_flag=True, help="Only print lines of numbers, for --listen.")
@click.option("--fault", type=click.Choice(FAULTS), multiple=True, help="Inject this. Repeatable.")
@click.option("--fault-seed", type=click.IntRange(min=0), default=0, help="When and how hard.")
@click.option("--speed", type=NUMBER, default=1.0, help="Times real time.")
@json_flag
def command(fault: tuple[str, ...], json: bool, **chosen: Any) -> None:
    """The simulated stand on a pseudo-terminal.

    Type orders for its hands, such as `add I 10 80 0`, `clear`, `mount II` and `reveal`.
    """
    require_positive(speed=chosen["speed"])
    options = Options(faults=",".join(fault), **chosen)
    with contextlib.suppress(KeyboardInterrupt):
        serve(options, print_json if json else _tell)


def _tell(event: dict[str, object]) -> None:
    match event:
        case {"port": port}:
            say(f"The stand is on {port}. In another terminal: rotorbal --port {port}")
            say(f"Orders: {ORDERS}. Ctrl-C ends.")
        case {"motor": state}:
            say(f"Motor {state}.")
        case {"guard": state}:
            say(f"The guard is {state}.")
        case {"supply": state}:
            say(f"The motor's supply is {state}.")
        case {"angles": angles}:
            say(f"Done. The dial grows {str(angles).replace('-', ' ')}.")
        case {"hidden": list(planes)}:
            for plane in planes:
                say(
                    "Plane {plane}: {unbalance_gmm:.1f} g·mm at {angle_deg:.1f}°, "
                    "{residual_gmm:.1f} g·mm with its weights".format(**plane)
                )
        case {"error": message}:
            say(str(message))
