"""Print what programs may rely on, a fact to a line: names, parameters, flags, keys and columns.

It uses public names only, so it runs against any release from 2fd0d71 on. The examples are the
release's own, and the fixtures are those beside this file. From the root of the release's checkout:

    PYTHONPATH=. python path/to/surface.py > released-COMMIT.txt
"""

import contextlib
import csv
import dataclasses
import importlib
import inspect
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import typing
from pathlib import Path

import msgspec

PACKAGES = (
    "analysis", "analysis.files", "analysis.linkage", "analysis.machine", "analysis.report",
    "analysis.rotor", "analysis.signals", "calibration", "rig",
)  # fmt: skip
OURS = ("analysis", "calibration", "rig")
# Each runs with --json, in this order. A list shows the keys of its entries only if it has some, so
# a command is given as many inputs as it takes to fill its lists.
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
solve examples/four-run.toml
solve examples/known-masses.toml
solve examples/min-max.toml
solve examples/one-plane-drilled.toml
solve {stored}/typed-job
solve {stored}/separated-job
solve {stored}/recorded-job
solve {folder}/disputed.toml
solve {folder}/weak.toml
solve {folder}/alike.toml
solve {folder}/sliding.toml
solve {folder}/removing.toml
report {folder}/disputed.toml --out {folder}/report.html
inspect {stored}/recording.csv --csv {folder}/table.csv
inspect {stored}/recorded-job/run2.csv
inspect {folder}/gap.csv
inspect {stored}/recording.csv {folder}/missing.csv
measure --replay {stored}/traffic.log --out {folder}/replayed.csv
linkage {stored}/engine.toml --csv {folder}/turn.csv
linkage {stored}/general-linkage.toml --csv {folder}/turn.csv
linkage {stored}/rocking-linkage.toml
linkage {stored}/engine.toml --at-deg 30
linkage {stored}/general-linkage.toml --at-deg 30
linkage {fixtures}/linkage-1/four-bar.toml --csv {folder}/turn.csv
linkage {folder}/tight.toml
shaft {folder}/whirling.toml
shaft {stored}/shaft.toml
shaft {fixtures}/shaft-1/gear-shaft.toml
shaft {fixtures}/shaft-1/i-beam.toml
calibration save blower {stored}/typed-job
calibration prove blower {stored}/proving-job
calibration show {stored}/profile.toml
calibration show {stored}/profile-frame.toml
calibration next blower B-0042
jobs --folder {folder}/jobs --csv {folder}/jobs.csv
firmware {folder}/sketch
example
example two-plane {folder}/example.toml
element bearing --load-n 2500 --speed-rpm 1450 --rating-n 30000
element belt --friction 0.3 --wrap-deg 165 --pull-n 300
element cam --prime-radius-mm 40 --rise-deg 90 --swing-deg 15 --arm-mm 80 --centres-mm 100
element gears --torque-nm 20 --teeth 20:60 --module-mm 2 --span-share 0.4 --speed-rpm 900
element journal --load-n 4000 --diameter-mm 40 --length-mm 50 --friction 0.05 --speed-rpm 300 \
    --wear-um-per-h 0.1 --allowed-wear-mm 0.2
element pin --linkage {fixtures}/linkage-1/four-bar.toml --width-mm 20 --allowable-shear-mpa 60 \
    --allowable-pressure-mpa 15 --allowable-bending-mpa 120
element planetary --torque-nm 20 --ratio 5 --efficiency 0.97 --speed-rpm 900
element rolling --load-n 8000 --rolling-friction-mm 0.5 --diameter-mm 200 --speed-rpm 60
element slide --load-n 500 --friction 0.12 --load-angle-deg 20
"""
# Files for the parts of an answer that the examples and the fixtures leave empty.
FILES = {
    "disputed": """
        plane = [{name = "I", radius_mm = 80}]
        run = [
            {readings = ["10@0"]},
            {readings = ["20@0"], weights = [{plane = "I", mass_g = 10, angle_deg = 0}]},
            {readings = ["14.1@45"], weights = [{plane = "I", mass_g = 10, angle_deg = 90}]},
            {readings = ["25@100"], weights = [{plane = "I", mass_g = 10, angle_deg = 270}]},
        ]
    """,
    "weak": """
        plane = [{name = "I", radius_mm = 80}]
        run = [
            {readings = ["10.0@0"]},
            {readings = ["10.4@0"], weights = [{plane = "I", mass_g = 1, angle_deg = 0}]},
        ]
    """,
    "alike": """
        plane = [
            {name = "I", radius_mm = 80, influence = ["0.0100@0", "0.0100@0"]},
            {name = "II", radius_mm = 80, influence = ["0.0100@0", "0.0105@0"]},
        ]
        run = [{readings = ["10.00@30", "10.20@30"]}]
    """,
    "sliding": """
        plane = [{name = "I", radius_mm = 80, influence = ["0.0100@0"]}]
        fitting = {sliding_g = [10, 10], slot_g = [8, 8, 8], slot_mm = [20, 70]}
        run = [{readings = ["2.00@30"]}]
    """,
    "removing": """
        plane = [{name = "I", radius_mm = 80, holes = 8, influence = ["0.0100@0"]}]
        fitting = {remove_only = true}
        run = [{readings = ["2.00@30"]}]
    """,
    "tight": """
        kind = "slider-crank"
        speed_rpm = 300
        crank = {length_mm = 50, mass_kg = 1, counterweight_radius_mm = 40}
        rod = {length_mm = 53, mass_kg = 1}
        slider = {mass_kg = 1}
    """,
    "whirling": """
        length_mm = 1000
        supports_mm = [0, 1000]
        speed_rpm = 1000
        section = {diameter_mm = 20}
        load = [{at_mm = 500, mass_kg = 5, force_y_n = -50}]
    """,
}
SIM_ORDERS = ("mount I", "reveal", "guard closed", "supply on", "no such order")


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
            # One log is missing on purpose, to show how `inspect` reports it among others.
            assert not end.code or any(word.endswith("missing.csv") for word in words), words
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


def lay_out_inputs(folder):
    """Return the places that COMMANDS names. The fixtures are copied, since commands may write."""
    fixtures = shutil.copytree(Path(__file__).parent / "fixtures", folder / "fixtures")
    stored = fixtures / "2fd0d71"
    shutil.copytree(stored / "typed-job", folder / "jobs" / "typed-job")
    for name, text in FILES.items():
        (folder / f"{name}.toml").write_text(f"format = 1\n{text}", encoding="utf-8")
    rows = (stored / "recording.csv").read_text("utf-8").splitlines(keepends=True)
    (folder / "gap.csv").write_text("".join(rows[:200] + rows[230:]), encoding="utf-8")
    return {"folder": folder, "fixtures": fixtures, "stored": stored}


def output_facts(folder):
    """The keys of what each command prints with --json, and the columns of its --csv table."""
    places = lay_out_inputs(folder)
    lines = COMMANDS.strip().split("\n")
    for kind in re.findall(
        r"^  ([a-z]+) ", output_of(["element", "--help"]).partition("Commands:")[2], re.M
    ):
        example = re.search(
            rf"element {kind} +--.*?\n\n", output_of(["element", kind, "--help"]), re.S
        )
        lines.append(example[0].replace("\\", ""))
    for line in lines:
        words = [word.format(**places) for word in shlex.split(line)]
        name = " ".join(words[: 1 + (words[0] in ("calibration", "element"))])
        name += " --at-deg" * ("--at-deg" in words)
        yield from keys(f"rotorbal {name} --json: ", json.loads(output_of([*words, "--json"])))
        if "--csv" in words:
            table = Path(words[words.index("--csv") + 1]).read_text("utf-8-sig")
            columns = next(csv.reader(table.splitlines()))
            yield from (f"rotorbal {name} --csv: {column}" for column in columns)


def sim_facts():
    """`sim` runs until it is ended. It prints a line for its port, and one for each order."""
    command = [sys.executable, "-m", "tui", "sim", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as sim:
        try:
            print(*SIM_ORDERS, sep="\n", file=sim.stdin, flush=True)
            events = [json.loads(sim.stdout.readline()) for _ in range(1 + len(SIM_ORDERS))]
        finally:
            sim.terminate()
    for event in events:
        yield from keys("rotorbal sim --json: ", event)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROTORBAL_HOME"] = folder
        facts = {*python_facts(), *flag_facts(), *output_facts(Path(folder)), *sim_facts()}
        print("\n".join(sorted(facts)))
