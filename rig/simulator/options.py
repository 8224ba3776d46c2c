"""Which simulated stand: the query of a `sim://` address."""

from typing import Annotated, Literal, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

import msgspec
from msgspec import Meta, Struct

from analysis import InputError

FAULTS = (
    "flip", "lose", "repeat", "noise", "stall", "reset", "unplug", "false-pulses",
    "missing-pulses", "clip", "guard",
)  # fmt: skip


class Options(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    seed: Annotated[int, Meta(ge=0)] = 1
    tach: bool = True
    channels: Annotated[int, Meta(ge=1, le=2)] = 1
    stand: Literal["frame", "two-support"] = "frame"
    pickup: Literal["displacement", "velocity", "acceleration"] = "displacement"
    flaw: Literal["none", "second-mode", "loose"] = "none"
    """What is wrong with the frame."""
    effects: Annotated[float, Meta(ge=0, le=5)] = 1.0
    """How much of what physical stands do: 0 is an ideal stand, and 1 a teaching stand."""
    floor_m_s2: Annotated[float, Meta(ge=0, le=1)] | None = None
    """The floor's RMS acceleration, whatever `effects` is."""
    runout_um: Annotated[float, Meta(ge=0, le=1000)] = 0.0
    """The amplitude that the sensors see once a turn at any speed."""
    magnet_n: Annotated[float, Meta(ge=0, le=10)] = 0.0
    """A force on each plane that turns with the rotor and does not grow with its speed."""
    arbor_gmm: Annotated[float, Meta(ge=0, le=10_000)] = 0.0
    """The unbalance, in each plane, of the arbor that the rotor sits on."""
    gap_mm: Annotated[float, Meta(ge=1, le=1000)] | None = None
    """The distance of inverse-square sensors. With none, the sensors are linear."""
    motor: Literal["ideal", "real"] = "ideal"
    """A real one must break away, and its speed is not in proportion to its duty."""
    motor_rpm: Annotated[float, Meta(ge=100, le=10_000)] = 1500.0
    """The speed that the motor tends to at full duty."""
    duty_cap_percent: Annotated[float, Meta(ge=1, le=100)] = 100.0
    """The firmware's setting of that name."""
    supply_sense: bool = False
    """The firmware's setting of that name."""
    driver: Literal["coasts", "brakes", "active-low"] = "coasts"
    """What the motor's driver does while its input is low. Only the first is safe."""
    sensor_span: Annotated[float, Meta(ge=0, le=1)] = 1.0
    """The share of the converter's range at which the sensors saturate. At 0 they are dead."""
    chatter_deg: Annotated[float, Meta(ge=0, le=60)] = 0.0
    """The tachometer fires again at the far edge of a mark this wide."""
    mass_error_g: Annotated[float, Meta(ge=0, le=100)] = 0.0
    """The hands weigh each weight to within this, either way."""
    angle_error_deg: Annotated[float, Meta(ge=0, le=180)] = 0.0
    """The hands place each weight to within this, either way."""
    drill_error_percent: Annotated[float, Meta(ge=0, le=50)] = 5.0
    """A hole takes out its mass to within this, either way. Its place is off in proportion."""
    rotor: Annotated[int, Meta(ge=0)] = 0
    """Another rotor of the same type on the same stand."""
    drive: bool = True
    """With none, someone spins the rotor by hand whenever it has come to rest."""
    lines: bool = False
    """A device that only prints lines of numbers. It has no drive."""
    faults: str = ""
    """Any of FAULTS, between commas."""
    fault_seed: Annotated[int, Meta(ge=0)] = 0
    """Other times and strengths for the same faults."""
    speed: Annotated[float, Meta(ge=0, le=1000)] = 6.0
    """Times real time. 0 is as fast as the host reads."""

    def __post_init__(self) -> None:
        if unknown := [kind for kind in self.fault_kinds if kind not in FAULTS]:
            raise InputError(
                f"There is no fault {unknown[0]!r}. The faults are {', '.join(FAULTS)}"
            )

    @property
    def fault_kinds(self) -> list[str]:
        return [kind for kind in self.faults.split(",") if kind]

    @classmethod
    def from_url(cls, url: str) -> Self:
        parts = urlsplit(url)
        try:
            if parts.netloc or parts.path.strip("/"):
                raise ValueError("options go after a question mark")
            query = dict(parse_qsl(parts.query, keep_blank_values=True))
            return msgspec.convert(query, cls, strict=False)
        except ValueError as error:
            names = ", ".join(cls.__struct_fields__)
            raise InputError(
                f"{str(error).replace('$.', '')}. Write it like sim://?seed=3&tach=0; the options "
                f"are {names}"
            ) from None

    def url(self) -> str:
        changed = msgspec.to_builtins(self) | {"seed": self.seed}
        return "sim://?" + urlencode(
            {k: int(v) if isinstance(v, bool) else v for k, v in changed.items()}
        )
