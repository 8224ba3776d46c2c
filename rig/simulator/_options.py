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
