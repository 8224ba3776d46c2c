"""The arithmetic and the typing that the campaigns of typed jobs share. None of it is the product's."""

import cmath
import json
import math

OZ, INCH = 28.349523125, 25.4


def angle(vector):
    return math.degrees(cmath.phase(vector)) % 360


def digits(value, count=3):
    return float(f"{value:.{count}g}")


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def job_text(top, tables):
    """Return a job file with these keys at its top. A list of tables is written as [[name]]."""
    lines = [f"{key} = {toml(value)}" for key, value in top.items()]
    for name, table in tables.items():
        for row in table if isinstance(table, list) else [table]:
            lines += ["", f"[[{name}]]" if isinstance(table, list) else f"[{name}]"]
            lines += [f"{key} = {toml(value)}" for key, value in row.items()]
    return "\n".join(lines) + "\n"


def lever(vectors, places, onto):
    """Return the two unbalances at the places `onto` that have the same sum and moment."""
    second = sum(
        v * (z - onto[0]) / (onto[1] - onto[0]) for v, z in zip(vectors, places, strict=True)
    )
    return [sum(vectors) - second, second]


def permissible_per_kg(grade, rpm, centre, bearings):
    """Return the g·mm that each bearing may have, for each kilogram of the rotor.

    The bearings share the load by the lever rule. ISO 21940-11 keeps each share between 30% and
    70%, or 130% if the rotor is overhung. The rule 4W/N has no such bounds.
    """
    shares = [abs(share) for share in lever([1], [centre], bearings)]
    if grade == "4W/N":
        return [6350 * share / rpm for share in shares]
    most = 0.7 if min(bearings) <= centre <= max(bearings) else 1.3
    return [min(max(s, 0.3), most) * 1000 * grade / (rpm * math.pi / 30) for s in shares]
