import contextlib

import click

from analysis._errors import require_positive
from rig.simulator._options import Options
from rig.simulator._terminal import ORDERS, serve
from tui.cli._options import NUMBER, json_flag, seed_option, tach_flag
from tui.cli._output import print_json, say


@click.command()
@seed_option
@tach_flag
@click.option("--channels", type=click.IntRange(1, 2), default=1, help="Vibration channels.")
@click.option("--speed", type=NUMBER, default=1.0, help="Times real time.")
@json_flag
def command(seed: int, tach: bool, channels: int, speed: float, json: bool) -> None:
    """The simulated stand on a pseudo-terminal.

    Type orders for its hands, such as `add I 10 80 0`, `clear`, `mount II` and `reveal`.
    """
    require_positive(speed=speed)
    options = Options(seed=seed, tach=tach, channels=channels, speed=speed)
    with contextlib.suppress(KeyboardInterrupt):
        serve(options, print_json if json else _tell)


def _tell(event: dict[str, object]) -> None:
    match event:
        case {"port": port}:
            say(f"The stand is on {port}. In another terminal: rotorbal --port {port}")
            say(f"Orders: {ORDERS}. Ctrl-C ends.")
        case {"motor": state}:
            say(f"Motor {state}.")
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
