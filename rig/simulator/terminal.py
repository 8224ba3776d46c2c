"""The simulated stand on a pseudo-terminal, with hands that take typed orders."""

import contextlib
import os
import select
import sys
import threading
import time
from collections.abc import Callable

from analysis import InputError
from analysis.errors import require_not_negative, require_positive
from analysis.quantities import parse_number
from analysis.vectors import angle_of
from rig.errors import StandError
from rig.protocol import LineSplitter
from rig.simulator.cable import Cable
from rig.simulator.device import BLOCK_S, KEEP_ALIVE_S, Device
from rig.simulator.hands import Hands
from rig.simulator.options import Options
from rig.simulator.weights import FittedWeight

Report = Callable[[dict[str, object]], None]

ORDERS = (
    "add PLANE MASS_G RADIUS_MM ANGLE_DEG, clear [PLANE], mount PLANE, guard open|closed, "
    "supply off|on, reveal"
)
_PLANES = ("I", "II")


def serve(options: Options, report: Report) -> None:
    """Run until interrupted. Orders for the hands come from standard input."""
    if sys.platform == "win32":
        raise StandError("Windows has no pseudo-terminals. Use `--port sim://` instead.")
    import tty

    # The host's keep-alives come by the wall clock, however fast the stand's time runs.
    cable = Cable(options, KEEP_ALIVE_S * max(1.0, options.speed))
    hands, device = Hands(cable.machine, threading.RLock(), options), cable.device
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    report({"port": os.ttyname(theirs)})
    sources, orders = [ours, *_keyboard()], LineSplitter()
    next_at, motor_on = time.monotonic(), False
    try:
        while True:
            for source in select.select(sources, [], [], max(0, next_at - time.monotonic()))[0]:
                data = os.read(source, 4096)
                if source == ours:
                    cable.send(data)
                elif not data:
                    sources.remove(source)
                else:
                    for order in orders.feed(data):
                        report(_obey(order.decode(errors="replace").split(), hands, device))
            if time.monotonic() >= next_at:
                cable.advance()
                next_at = max(
                    next_at + BLOCK_S / options.speed, time.monotonic() - KEEP_ALIVE_S / 4
                )
            if device.motor_on != motor_on:
                motor_on = device.motor_on
                report({"motor": "on" if motor_on else "off"})
            output = cable.take()
            if cable.unplugged and ours in sources:
                sources.remove(ours)
                os.close(ours)
            # Like a real UART, drop what nobody reads.
            with contextlib.suppress(BlockingIOError):
                if ours in sources:
                    os.write(ours, output)
    finally:
        if motor_on:
            report({"motor": "off"})
        if ours in sources:
            os.close(ours)
        os.close(theirs)


def _keyboard() -> list[int]:
    """Standard input, unless reading it would suspend a background job."""
    try:
        os.fstat(0)
        return [0] if not os.isatty(0) or os.tcgetpgrp(0) == os.getpgrp() else []
    except OSError:
        return []


def _obey(words: list[str], hands: Hands, device: Device) -> dict[str, object]:
    try:
        if words == ["reveal"]:
            planes = zip(_PLANES, hands.reveal_gmm(), hands.residual_gmm(), strict=True)
            return {
                "hidden": [
                    {
                        "plane": p,
                        "unbalance_gmm": abs(u),
                        "angle_deg": angle_of(u),
                        "residual_gmm": abs(left),
                    }
                    for p, u, left in planes
                ]
            }
        if words in (["guard", "open"], ["guard", "closed"]):
            device.guard_open = words[1] == "open"
            return {"guard": words[1]}
        if words in (["supply", "off"], ["supply", "on"]):
            hands.switch_supply(on=words[1] == "on")
            return {"supply": words[1]}
        if device.motor_on:
            raise InputError("Hands off: the motor is on.")
        match words:
            case ["add", plane, *numbers] if plane in _PLANES and len(numbers) == 3:
                mass_g, radius_mm, angle_deg = map(parse_number, numbers)
                require_not_negative(mass_g=mass_g)
                require_positive(radius_mm=radius_mm)
                hands.add(FittedWeight(_PLANES.index(plane), mass_g, radius_mm, angle_deg))
            case ["clear"]:
                hands.clear()
            case ["clear", plane] if plane in _PLANES:
                hands.clear(_PLANES.index(plane))
            case ["mount", plane] if plane in _PLANES:
                hands.mount(_PLANES.index(plane))
            case _:
                raise InputError(f"The orders are: {ORDERS}. PLANE is I or II.")
    except InputError as error:
        return {"error": str(error)}
    return {"done": " ".join(words), "angles": hands.watch_dial()}
