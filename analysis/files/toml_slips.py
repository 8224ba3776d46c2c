"""Slips that could be misread are refused, with the line as it should be."""

import re
import tomllib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from analysis.errors import InputError, concerning
from analysis.files.toml_scan import PATH_KEYS, Token, replaced, tokens
from analysis.typed_quantity import has_thousands_point, parse_quantity, unit_of
from analysis.workshop import Holes

_PAIR = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?")
_THOUSANDS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[ '\xa0\u202f]\d{3})+")
# Lists that may well hold one number, so that `[2,5]` is as likely one as two.
_MAY_BE_ONE = ("readings", "influence", "drawer_g", "slot_g", "standard_sizes_mm")
# Lists that people write in order of size.
_IN_ORDER = ("drawer_g", "slot_g", "sliding_g", "standard_sizes_mm", "holes")
# Where 007 is no number.
_TEXT_KEYS = ("name", "serial", "plane", "measures", "speed", "note")
_OTHER_SLIPS = (
    (r"[\xa0\u2000-\u200b\u202f]", "it has a no-break or invisible space; type plain ones"),
    (r"[\u2018-\u201e«»]", 'it has curly quotes; type plain ones, "like these"'),
    (r"^\s*```", "take out the lines of ```, which are not part of the file"),
    (r"\{[^}]*$", "close its { with a }"),
)
# Any hole will do here: the job's own are known later.
_ANY_HOLES = Holes((0.0,) * 3601, first=0)


def refuse_misread(path: Path, text: str) -> None:
    """What is sound TOML and yet not what was meant: `[1,5, 2,5]`, or 3.000 for a speed."""
    if not re.search(r"\d,\d|\d\.\d{3}\b", text):
        return
    found = list(tokens(text))
    for token in found:
        speed = unit_of(token.key) == "rpm" or token.key == "rate_hz"
        if token.kind == "bare" and speed and has_thousands_point(token.text):
            unit, whole = "Hz" if token.key == "rate_hz" else "rpm", token.text.replace(".", "")
            raise _refusal(
                path,
                text,
                [(token, whole)],
                f"{token.text} would be read as {float(token.text):g} {unit}. If that is meant, "
                f"write {token.text}0. For {whole} {unit}, write the line as",
            )
    for items in _lists(found):
        if split := _split_decimals(items, text):
            first = split[0][0].text
            what = "readings" if items[0].key == "readings" else "numbers"
            many = "two" if first.count(",") == 1 else "separate"
            thousands = " Thousands take no comma." * bool(_THOUSANDS_COMMA.fullmatch(first))
            raise _refusal(
                path,
                text,
                split + _quoted(sorted(set(found) - {token for token, _ in split})),
                f"{first} would be read as {many} {what}. If that is meant, put a space after "
                f"each comma.{thousands} A decimal comma must be a point, so write the line as",
            )


def syntax_error(path: Path, text: str, error: Exception) -> InputError:
    place = re.search(r"at line (\d+)", str(error))
    number = int(place[1]) if place else text.count("\n") + 1
    line = text.split("\n")[number - 1]
    advice = next((words for sign, words in _OTHER_SLIPS if re.search(sign, line)), "")
    start = sum(len(before) + 1 for before in text.split("\n")[: number - 1])
    changes = _quoted([t for t in tokens(text) if start <= t.start < start + len(line)])
    if changes and not advice and _gets_past(replaced(text, changes), number):
        with concerning(f"{path}, line {number}"):
            for token, new in changes:
                if new.startswith('"') and (unit := unit_of(token.key)) and new != '"unknown"':
                    parse_quantity(token.text, unit, holes_deg=_ANY_HOLES)
        quotes = any(new.startswith('"') for _, new in changes)
        words = (
            "text, and a value with a unit or a phase, goes in quotes"
            if quotes
            else "a number is written like 0.5, and a list takes commas"
        )
        return _refusal(path, text, changes, f"{words}. Write the line as")
    advice = advice or "text goes in quotes, and numbers take a point"
    return InputError(f"{path}: {error}. Mend that line: {advice}.")


def _refusal(path: Path, text: str, changes: list[tuple[Token, str]], words: str) -> InputError:
    """About the line of the first change. The mended line comes last, so that it can be copied."""
    index = text.count("\n", 0, changes[0][0].start)
    line = replaced(text, changes).split("\n")[index].strip()
    return InputError(f"{path}, line {index + 1}: {words}: {line}")


def _gets_past(text: str, line: int) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        return f"at line {line}," not in str(error)
    return True


def _lists(found: list[Token]) -> Iterator[list[Token]]:
    """The values of each list."""
    unclosed: list[list[Token]] = []
    for token in found:
        if token.inside != "[":
            continue
        if token.kind == "open":
            unclosed.append([])
        elif token.kind == "close":
            yield unclosed.pop()
        elif token.kind in ("bare", "text"):
            unclosed[-1].append(token)


def _split_decimals(items: list[Token], text: str) -> list[tuple[Token, str]]:
    """Whoever puts no space after any comma has a plain list, such as `[0,400]`."""
    tight = [t for t in items if t.kind == "bare" and re.fullmatch(r"[-+\deE]+(,\d+)+", t.text)]
    if not tight or (key := items[0].key) == "channels":
        return []
    if all(_PAIR.fullmatch(token.text) for token in tight):
        spaced = any(text[a.end : b.start] != "," for a, b in pairwise(items))
        doubtful = spaced or key in _MAY_BE_ONE
    else:
        doubtful = key == "readings" or (key in _IN_ORDER and _ordered_only_in_pairs(tight))
    points = [(t, re.sub(r"(\d+),(\d+)(,?)", _with_point, t.text)) for t in tight]
    return points if doubtful else []


def _with_point(pair: re.Match[str]) -> str:
    return f"{pair[1]}.{pair[2]}" + ", " * bool(pair[3])


def _ordered_only_in_pairs(tight: list[Token]) -> bool:
    def ordered(values: list[float]) -> bool:
        return sorted(values) in (values, values[::-1])

    parts = ",".join(token.text for token in tight).split(",")
    if len(parts) % 2 or not all(map(str.isdecimal, parts)):
        return False
    pairs = [float(f"{a}.{b}") for a, b in zip(parts[::2], parts[1::2], strict=True)]
    # Nobody ends a decimal fraction in 0 throughout.
    fractions = not all(part.endswith("0") for part in parts[1::2])
    return fractions and ordered(pairs) and not ordered([float(part) for part in parts])


def _quoted(found: list[Token]) -> list[tuple[Token, str]]:
    """What TOML would take in place of each value that it does not."""
    changes = [(token, ",") for token in found if token.kind == "comma" and token.text == ";"]
    for token in found:
        if token.kind == "bare" and not _is_toml(token):
            changes.append((token, _as_toml(token)))
    return changes


def _is_toml(token: Token) -> bool:
    return _gets_past(f"x = [{token.text}]\n" if token.inside == "[" else f"x = {token.text}\n", 1)


def _as_toml(token: Token) -> str:
    value = token.text
    if value.lower() in ("true", "false"):
        return value.lower()
    if _SPACED_THOUSANDS.fullmatch(value) and token.inside != "[":
        return re.sub(r"\D", "", value)
    number = re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", value, re.ASCII)
    # In quotes, 1,500 gets the question whether it is one and a half.
    if number and token.key not in _TEXT_KEYS and not _THOUSANDS_COMMA.fullmatch(value):
        return f"{float(value.replace(',', '.')):.15g}"
    if token.inside == "[" and re.fullmatch(r"[-+\d.,]+(\s+[-+\d.,]+)+", value):
        return ", ".join(value.replace(",", ".").split())
    if _THOUSANDS_COMMA.fullmatch(value) and not unit_of(token.key):
        return value.replace(",", ".")
    if token.key in PATH_KEYS:
        value = value.replace("\\", "/")
    return '"{}"'.format(value.replace("\\", "\\\\").replace('"', '\\"'))
