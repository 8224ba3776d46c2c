"""Which simulated stand: the query of a `sim://` address."""

from typing import Annotated, Literal, Self
from urllib.parse import parse_qsl, urlencode, urlsplit

import msgspec
from msgspec import Meta, Struct

from analysis import InputError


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
    speed: Annotated[float, Meta(ge=0, le=1000)] = 6.0
    """Times real time. 0 is as fast as the host reads."""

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
