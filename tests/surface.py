"""Print what programs may rely on, a fact to a line: names, parameters, flags and JSON keys.

It uses public names only, so it runs against any release. From the root of that release's checkout:

    PYTHONPATH=. python path/to/surface.py > released.txt
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import re
import shlex
import sys
import tempfile
import typing

import msgspec

PACKAGES = (
    "analysis", "analysis.files", "analysis.linkage", "analysis.machine", "analysis.report",
    "analysis.rotor", "analysis.signals", "calibration", "rig",
)  # fmt: skip
OURS = ("analysis", "calibration", "rig")
COMMANDS = """
three-run 3 5 4 --trial-g 10 --radius-mm 80
solve examples/two-plane.toml
inspect examples/fan-log.csv
linkage examples/linkage/slider-crank.toml
shaft examples/shaft/fan.toml
demo --out {folder}/demo
measure --port sim://?speed=0 --out {folder}/run.csv
check --port sim://?speed=0 --seconds 2
report examples/two-plane.toml --out {folder}/report.html
calibration save fans examples/two-plane.toml
calibration show fans
calibration check fans examples/two-plane.toml
calibration sensor probe --seen 200 --known 0.5 --unit mm
calibration list
ports
"""


def parameters(name, function):
    """Places of those that can be given by place, and defaults, which are behaviour too."""
    public = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    for place, p in enumerate(public):
        plain = isinstance(p.default, str | float | int | tuple | None)
        yield f"{name} takes {p.name}"
        if p.kind is p.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {p.name} at {place}"
        if p.default is not p.empty:
            yield f"{name} takes {p.name} by default" + f" {p.default!r}" * plain
        elif p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL):
            yield f"{name} needs {p.name}"


def contents(name, hint, within=()):
    """Attributes, keys and allowed values by their path, since inner classes may be renamed."""
    if typing.get_origin(hint) is typing.Literal:
        yield from (f"{name} may be {value!r}" for value in typing.get_args(hint))
    elif inner := typing.get_args(hint):
        for part in inner:
            yield from contents(name, part, within)
    elif inspect.isclass(hint) and hint.__module__.startswith(OURS) and hint not in within:
        for member, value in inspect.getmembers(hint):
            if member[0] != "_" and not hasattr(Exception, member):
                yield f"{name}.{member}"
                if inspect.isfunction(value) or inspect.ismethod(value):
                    yield from parameters(f"{name}.{member}", value)
        if issubclass(hint, msgspec.Struct):
            for field in msgspec.structs.fields(hint):
                yield f"{name} has the key {field.encode_name}"
                yield from contents(f"{name}.{field.name}", field.type, (*within, hint))
        elif dataclasses.is_dataclass(hint):
            for field in dataclasses.fields(hint):
                yield f"{name}.{field.name}"


def python_facts():
    public = dict(public_names())
    classes = [value for value in public.values() if inspect.isclass(value)]
    for name, value in public.items():
        yield name
        if not inspect.isclass(value):
            yield from parameters(name, value)
            yield from contents(f"{name}()", inspect.signature(value).return_annotation, classes)
        elif issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
        else:
            if msgspec.Struct in value.__mro__ or dataclasses.is_dataclass(value):
                yield from parameters(name, value)
            yield from contents(name, value, [other for other in classes if other is not value])


def public_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        yield from ((f"{package}.{name}", getattr(module, name)) for name in module.__all__)


def output_of(words):
    from tui.cli import main

    sys.argv[1:], printed = words, io.StringIO()
    with contextlib.redirect_stdout(printed):
        try:
            main()
        except SystemExit as end:
            assert not end.code, words
    return printed.getvalue()


def flag_facts(words=()):
    name, text = " ".join(["rotorbal", *words]), output_of([*words, "--help"])
    yield name
    options, _, commands = text.partition("\nOptions:\n")[2].partition("\nCommands:\n")
    for head in re.findall(r"^  (-\S+(?: \S+)*)", options, re.MULTILINE):
        flags = re.findall(r"(?<![\w|\[])--?[a-z][\w-]*", head)
        yield from (f"{name} {flag}" for flag in flags)
        for choices in re.findall(r"\[(\S+\|\S+)\]", head):
            yield from (f"{name} {flags[-1]} {choice}" for choice in choices.split("|"))
    for command in re.findall(r"^  ([a-z][\w-]*)", commands, re.MULTILINE):
        yield from flag_facts((*words, command))


def keys(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{name}.{key}"
            yield from keys(f"{name}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from keys(f"{name}[]", inner)


def json_facts(folder):
    lines = COMMANDS.strip().split("\n")
    for kind in re.findall(
        r"^  ([a-z]+) ", output_of(["element", "--help"]).partition("Commands:")[2], re.M
    ):
        example = re.search(
            rf"element {kind} +--.*?\n\n", output_of(["element", kind, "--help"]), re.S
        )
        lines.append(example[0].replace("\\", ""))
    for line in lines:
        words = [word.format(folder=folder) for word in shlex.split(line)]
        name = " ".join(words[: 1 + (words[0] in ("calibration", "element"))])
        yield from keys(f"rotorbal {name} --json: ", json.loads(output_of([*words, "--json"])))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROTORBAL_HOME"] = folder
        print("\n".join(sorted({*python_facts(), *flag_facts(), *json_facts(folder)})))
