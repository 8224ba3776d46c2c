"""Reads a printed result as an operator would, and works out what doing as it says would add."""

import math
import re
from typing import NamedTuple

from tests.campaigns.typing_jobs import INCH, OZ
from tests.support import polar

NUMBER = r"\d+(?:\.\d+)?"
LENGTH = rf"{NUMBER} (?:mm|in)"
PLACE = rf"(hole \d+(?: [+−] {NUMBER}°)?|\d+:\d\d|{NUMBER}°)"


def half_step(number):
    return 0.5 * 10.0 ** -len(number.partition(".")[2])


def read_place(text, holes):
    if found := re.match(rf"hole (\d+)(?: ([+−]) ({NUMBER}))?", text):
        return holes[int(found[1]) - 1] + float(found[3] or 0) * (-1 if found[2] == "−" else 1)
    hours, colon, minutes = text.rstrip("°").partition(":")
    return int(hours) * 30 + int(minutes) / 2 if colon else float(hours)


def read_length(text):
    number, unit = text.split()
    return float(number) * (INCH if unit == "in" else 1)


def read_weights(text, radius, holes):
    """Return the g·mm that the weights in a sentence add, and the most that rounding can cost."""
    total, rounding = 0j, 0.0
    for count, mass, unit, place in re.findall(
        rf"(?:(\d+) × )?({NUMBER}) (g|oz) (?:weight )?(?:at|to) {PLACE}", text
    ):
        scale = int(count or 1) * (OZ if unit == "oz" else 1) * radius
        total += polar(float(mass) * scale, read_place(place, holes))
        rounding += scale * (min(half_step(mass), float(mass) / 2) + 0.01 * float(mass))
    return total * (-1 if re.search(r"\bremove \d", text) else 1), rounding


def read_slot(text, holes):
    """Return the same for one weight that is set at a radius of its own."""
    text, _, at = text.partition(", radius ")
    vector, rounding = read_weights(text, read_length(at), holes)
    return vector, rounding + abs(vector) * half_step(at.split()[0]) / float(at.split()[0])


def read_hole(bore, place, depth, radius, holes, fitting):
    """Return the same for one hole of a 118° drill, by adding up 400 slices of it."""
    bore_mm, depth_mm = read_length(bore), read_length(depth)
    point, moment = bore_mm / 2 / math.tan(math.radians(59)), 0.0
    for x in ((k + 0.5) * depth_mm / 400 for k in range(400)):
        area = math.pi * (bore_mm / 2 * min(1, (depth_mm - x) / point)) ** 2
        moment += area * depth_mm / 400 * (radius - x * (fitting["drill_direction"] == "radial"))
    gmm = moment * fitting["density_kg_m3"] * 1e-6
    step = half_step(depth.split()[0]) / float(depth.split()[0])
    return -polar(gmm, read_place(place, holes)), abs(gmm) * ((1 + step) ** 3 - 0.988)


def read_drilling(text, radius, holes, fitting):
    """Return the same for all the holes that a sentence names. One depth may serve for all."""
    found = re.fullmatch(
        rf"(?:(\d+) holes of )?⌀({LENGTH}) at (.*?), ({LENGTH}.*?)(?: deep)? to the tip", text
    )
    places, depths = re.findall(PLACE, found[3]), re.findall(LENGTH, found[4])
    assert len(places) == int(found[1] or 1), text
    depths *= len(places) if len(depths) == 1 else 1
    each = [
        read_hole(found[2], p, d, radius, holes, fitting)
        for p, d in zip(places, depths, strict=True)
    ]
    return tuple(map(sum, zip(*each, strict=True)))


class Now(NamedTuple):
    """What an instruction asks for. Each load is a pair of g·mm and the cost of its rounding."""

    off: str | None
    """The words that name the weights which come off first."""
    verb: str | None
    loads: list[tuple[complex, float]]
    """The weights and, if there are any, the holes. Each of the two is the whole deed."""
    rest: tuple[complex, float]
    """What must still be added by other means."""


def read_now(text, radius, holes, fitting):
    """Return the parts of the sentence that follows "Now, in plane ...:"."""
    off, rest = None, (0j, 0.0)
    if found := re.match(r"take (the trial weights|the weights of run \d+) off, then ", text):
        off, text = found[1], text[found.end() :]
    if found := re.match(
        r"prove the side first, with only a removable weight opposite; after that, ", text
    ):
        off, text = "the trial weights", text[found.end() :]
    if found := re.search(r"[;:] ([^;]*?) must still be added by other means", text):
        rest, text = read_weights(found[1], radius, holes), text[: found.start()]
    deed, _, drilling = text.partition("; ")[0].partition(": drill ")
    if not (found := re.match(r"(add|remove|slide|set) (?:the )?\d", deed)):
        return Now(off, None, [], rest)
    loads = [read_slot(deed, holes) if found[1] == "set" else read_weights(deed, radius, holes)]
    loads += [read_drilling(drilling, radius, holes, fitting)] if drilling else []
    return Now(off, found[1], loads, rest)


def read_text(text):
    """Return the `Now` sentence and the labelled rows of each plane and each target."""
    text = re.sub(r"\n {19}(?=\S)", " ", text)
    head = " ".join(text.split("\n\n")[0].split())
    now = dict(re.findall(r"Now, in plane (\w+): (.*?)\.(?= Now, in|$)", head))
    rows, name = {}, None
    for line in text.splitlines():
        if found := re.match(r"Plane (\w+): (.*)|  Or instead +in (\w+), (.*)", line):
            name = found[1] or found[3]
            rows[name] = [("Headline", found[2] or found[4])]
        elif not line.strip():
            name = None
        elif name:
            rows[name].append((line[2:18].strip(), line[19:]))
    return now, rows
