import contextlib
from typing import Annotated

import typer

from analysis._errors import require_positive
from rig.simulator._options import Options
from rig.simulator._terminal import ORDERS, serve
from tui.cli._output import JsonFlag, print_json, say


def command(
    seed: Annotated[int, typer.Option(min=0, help="Which simulated rotor and stand.")] = 1,
    tach: Annotated[bool, typer.Option(help="Whether the stand has a tachometer.")] = True,
    channels: Annotated[int, typer.Option(min=1, max=2, help="Vibration channels.")] = 1,
    speed: Annotated[float, typer.Option(max=100, help="Times real time.")] = 1.0,
    json: JsonFlag = False,
) -> None:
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
