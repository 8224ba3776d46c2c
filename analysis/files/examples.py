"""The examples, for a user who has installed rotorbal and has no checkout."""

import tomllib
from pathlib import Path

from analysis.errors import InputError
from analysis.files.disk import read_bytes, read_text, write_new

_LOG_ABOUT = "A fan's vibration and tachometer, as a logger wrote them."


def examples() -> dict[str, Path]:
    """By name. A wheel has examples/ inside the package, and a checkout has it beside."""
    packaged = Path(__file__).parents[1] / "examples"
    folder = packaged if packaged.is_dir() else Path(__file__).parents[2] / "examples"
    patterns = ("*.toml", "*.csv", "*/*.toml")
    return {file.stem: file for pattern in patterns for file in sorted(folder.glob(pattern))}


def command_for(example: Path) -> str:
    if example.suffix == ".csv":
        return "inspect"
    return "solve" if "plane" in tomllib.loads(read_text(example)) else example.parent.name


def about(example: Path) -> str:
    """The first sentence of its opening comment."""
    first = read_text(example).partition("\n")[0]
    return first[2:].partition(". ")[0].rstrip(".") + "." if first[0] == "#" else _LOG_ABOUT


def write_example(example: Path, place: Path) -> list[Path]:
    """Into a folder, or under another name, with the job that it names. Nothing is replaced."""
    files = {place / example.name if place.is_dir() else place: example}
    tables = tomllib.loads(read_text(example)) if example.suffix == ".toml" else {}
    if job := tables.get("unbalance", {}).get("job"):
        if (beside := next(iter(files)).with_name(job)) in files:
            raise InputError(f"{beside} is the name of the example's job. Choose another name.")
        files[beside] = example.with_name(job)
    written: list[Path] = []
    try:
        for target, source in files.items():
            write_new(target, read_bytes(source))
            written.append(target)
    except InputError:
        for target in written:
            target.unlink()
        raise
    return written
