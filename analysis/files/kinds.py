"""Tell the kinds of file apart, so that one given to the wrong command names the right one."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Literal

from analysis.errors import InputError

Kind = Literal["job", "linkage", "shaft", "profile", "log"]

# Keys at the top that no other kind has.
_OWN_KEYS: dict[Kind, set[str]] = {
    "job": {"plane", "run", "rotor", "mass"},
    "linkage": {"crank", "coupler", "rocker", "slider", "link", "group"},
    "shaft": {"length_mm", "supports_mm", "clamped_at_mm", "section", "gear"},
    "profile": {"setups"},
}
_USES: dict[Kind, str] = {
    "job": "Use `rotorbal solve`",
    "linkage": "Use `rotorbal linkage`",
    "shaft": "Use `rotorbal shaft`",
    "profile": "Name it in `rotorbal calibration show`, or with --profile",
    "log": "Use `rotorbal inspect`",
}
_LOG_ENDINGS = (
    ".csv", ".tsv", ".dat", ".log", ".wav", ".mat", ".npy", ".npz", ".xlsx", ".xls", ".tdms",
    ".lvm", ".uff", ".unv", ".json",
)  # fmt: skip


def require_kind(path: Path, keys: Collection[str], wanted: Kind) -> None:
    kinds = [kind for kind, own in _OWN_KEYS.items() if not own.isdisjoint(keys)]
    if kinds and wanted not in kinds:
        raise wrong_kind(path, kinds[0], wanted)


def looks_like_log(path: Path) -> bool:
    return path.suffix.lower() in _LOG_ENDINGS and os.path.isfile(path)  # noqa: PTH113


def wrong_kind(path: Path, kind: Kind, wanted: Kind) -> InputError:
    return InputError(f"{path}: this is a {kind}, not a {wanted}. {_USES[kind]}.")
