"""Solves the jobs of `mixed_jobs.py` through the commands, and holds each answer against the truth.

An uncertainty holds the truth 95 times in 100, so `outside` should be about 5% of `answers` or
less. Only an answer that misses by twice its uncertainty is a fault.
"""

import contextlib
import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
import tempfile
import traceback
from collections import Counter
from pathlib import Path
from unittest import mock

from analysis import InputError
from analysis.files import load_job
from analysis.rotor import solve
from tests.campaigns.literal_reader import (
    NUMBER,
    read_drilling,
    read_now,
    read_slot,
    read_text,
    read_weights,
)
from tests.campaigns.mixed_jobs import Case
from tests.campaigns.typing_jobs import INCH, OZ, angle, lever
from tests.support import polar
from tui.cli.entry import run as command

WAYS = (
    "With the trim",
    "On the holes",
    "From the drawer",
    "Drill",
    "In the groove",
    "In the slot",
    "or",
)


def call(*arguments):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()) as errors:
        if command(list(map(str, arguments))):
            raise InputError(errors.getvalue())
    return out.getvalue()


def added(correction):
    return polar(correction["mass_g"] * correction["radius_mm"], correction["angle_deg"])


def polar_text(vector):
    return f"{abs(vector):.4g} g·mm at {angle(vector):.1f}°"


def clay_is_on(case):
    return "remove_only" in case.tables.get("fitting", {}) and not all(
        w.permanent for w in case.last
    )


def judge_answers(case, result, counts):
    """Hold each correction, each trim and the verdict against the hidden rotor."""
    in_doubt = {
        p for s in result["setups"] if s["remedy"] or s["suspect_runs"] for p in s["planes"]
    }
    if any(s["suspect_runs"] for s in result["setups"]):
        yield "sound-runs-disputed", ""
    for key, truth in (("corrections", case.stripped), ("trim", case.as_run)):
        for c in result[key]:
            check = next((k for k in result["checks"] if k["plane"] == c["plane"]), None)
            if c["plane"] in in_doubt or (key == "trim" and check and not check["located"]):
                continue
            answers = [added(c)]
            if c["mirror_angle_deg"] is not None:
                answers.append(polar(c["mirror_mass_g"] * c["radius_mm"], c["mirror_angle_deg"]))
            miss = min(abs(a + truth[case.names.index(c["plane"])]) for a in answers)
            counts["answers"] += 1
            counts["outside"] += miss > c["uncertainty_gmm"]
            if miss > 2 * c["uncertainty_gmm"]:
                yield (
                    "far-outside",
                    f"{key} {c['plane']}: {miss:.3g} off, ±{c['uncertainty_gmm']:.3g}",
                )
    if case.usage is not None:
        verdict = result["grade"]["verdict"]
        counts[verdict] += 1
        counts["too-close-though-clear"] += verdict == "too-close" and not 0.4 < case.usage < 2.5
        if verdict == "pass":
            counts["pass-over-1.0"] += case.usage > 1
            counts["pass-over-1.1"] += case.usage > 1.1
            counts["worst-pass"] = max(counts["worst-pass"], round(case.usage, 3))
        if verdict == "pass" and case.checked and clay_is_on(case):
            yield "pass-with-clay", ""
        if verdict == "pass" and case.usage > 1:
            yield "false-pass", f"truly {case.usage:.2f} of the limit"
        if verdict == "fail" and case.usage < 1:
            yield "needless-fail", f"truly {case.usage:.2f} of the limit"


def before_the_deed(case, plane, now):
    """Return a plane's true unbalance after the operator has taken off what the sentence names."""
    # The weights that slide are those which are stuck on, so they leave their old places.
    if now.off == "the trial weights" or now.verb in ("slide", "set"):
        return case.stripped[plane]
    if now.off:
        return case.without_weights_of(int(now.off.split()[-1]), plane)
    return case.in_service(case.last)[plane]


def judge_now(case, result, text, counts):
    """Do literally what each plane's instruction says, to the hidden rotor."""
    sentences, fitting = read_text(text)[0], case.tables.get("fitting", {})
    if sentences != {each["plane"]: each["text"] for each in result["instructions"]}:
        yield "instruction-differs", f"the command says {sentences}"
    for each in result["instructions"]:
        name, line = each["plane"], sentences[each["plane"]]
        plane = case.names.index(name)
        now = read_now(line, case.radius[plane], case.holes.get(name), fitting)
        action = each["action"] if each["action"] in ("add", "remove", "slide") else None
        if action != ("slide" if now.verb == "set" else now.verb):
            yield "action-differs", f"{name}: {each['action']}, but {line}"
        if not (action and now.verb):
            continue
        if now.verb == "add" and fitting.get("remove_only"):
            yield "adds-though-remove-only", line
        counts.update([f"now-{now.verb}"] + ["now-drill"] * (len(now.loads) > 1))
        counts["now-with-a-rest"] += bool(now.rest[0])
        before = before_the_deed(case, plane, now)
        doubt = each["uncertainty_g"] * each["radius_mm"]
        if case.hands and (now.off or action == "slide"):
            # One weight in place of those that were checked does not inherit their errors.
            doubt = max(
                doubt, *(c["uncertainty_gmm"] for c in result["corrections"] if c["plane"] == name)
            )
        # Where no run locates what a check left, the best that can be done is to copy its clay.
        copied = now.off and any(k["plane"] == name and not k["located"] for k in result["checks"])
        for vector, rounding in now.loads:
            counts["deeds"] += 1
            allowed = (
                2 * doubt + rounding + now.rest[1] + (abs(case.as_run[plane]) if copied else 0)
            )
            if (left := abs(before + vector + now.rest[0])) > allowed:
                yield (
                    "now-fails",
                    f"{name}: {line} leaves {left:.3g} of {abs(before):.3g}, not {allowed:.3g}",
                )
            # Unequal weights in a groove cannot come off, and so may make more than is wanted.
            if now.verb != "slide" and abs(before + vector) > abs(before) + allowed:
                yield "now-makes-it-worse", f"{name}: {line}"


def judge_text(case, result, text, counts):
    """Do literally what each labelled line says, to the hidden rotor."""
    now, rows = read_text(text)
    found = {key: {c["plane"]: c for c in result[key]} for key in ("corrections", "trim", "moved")}
    located = {k["plane"] for k in result["checks"] if k["located"]}
    truths = dict(zip(case.names, case.stripped, strict=True))
    if case.targets:
        places = [target["axial_mm"] for target in case.targets.values()]
        moved = lever(case.stripped, case.axial, places) if case.count == 2 else case.stripped
        truths |= dict(zip(case.targets, moved, strict=True))
    for name, lines in rows.items():
        c = found["moved" if name in case.targets else "corrections"].get(name)
        if c is None or c["mirror_angle_deg"] is not None:
            continue
        radius, holes, trim = c["radius_mm"], case.holes.get(name), found["trim"].get(name)
        # One weight in place of those that were checked does not inherit their errors of the hands.
        best = (trim if name in located and not case.hands else c)["uncertainty_gmm"]
        deeds, drilled = [], []
        for label, line in lines:
            # Where the correction is not to be fitted, the instruction stands in its place.
            if label == "Headline" and line == now.get(name) and c["status"] != "sound":
                continue
            before, doubt = truths[name], c["uncertainty_gmm"] if label == "Headline" else best
            if label in ("Trim, on top", "Weights left on"):
                before, doubt = case.as_run[case.names.index(name)], trim["uncertainty_gmm"]
            if label in ("Drill", "and drill"):
                drilled.append(read_drilling(line, radius, holes, case.tables["fitting"]))
            elif label in ("In the slot", "or"):
                vector, rounding = read_slot(line, holes)
                deeds.append((label, line, before, vector, doubt, rounding))
            elif re.search(r"\b(add|remove|slide) \d", line) and " OR " not in line:
                vector, rounding = read_weights(line, radius, holes)
                if leaves := re.search(rf"leaves ({NUMBER}) (g|oz)", line):
                    rounding += 1.06 * float(leaves[1]) * (OZ * INCH if leaves[2] == "oz" else 1)
                deeds.append((label, line, before, vector, doubt, rounding))
                if label == "Headline" and abs(vector - added(c)) > rounding:
                    yield "text-differs", f"{name}: {line}"
        if drilled:
            vector, rounding = map(sum, zip(*drilled, strict=True))
            deeds.append(("Drill", f"{len(drilled)} holes", truths[name], vector, best, rounding))
        placing = next(
            (p for p in result["placing"] + result["moved_placing"] if p["plane"] == name), None
        )
        warned = any(w["code"] == "cannot-fit" for w in result["warnings"])
        for label, line, before, vector, doubt, rounding in deeds:
            counts["deeds"] += 1
            allowed = 2 * doubt + rounding
            if label in WAYS and not warned and abs(vector - added(placing["total"])) > rounding:
                wanted = polar_text(added(placing["total"]))
                yield (
                    "way-differs",
                    f"{name}, {label}: {line} is {polar_text(vector)}, not {wanted}",
                )
            if (left := abs(before + vector)) > allowed:
                detail = f"{name}, {label}: {line} leaves {left:.3g} of {abs(before):.3g}, not {allowed:.3g}"
                yield "deed-fails-warned" if warned else "deed-fails", detail


def judge_table(path, result, text):
    """Compare the CSV of `jobs` with the JSON and with the command's text."""
    table = path.parent / "jobs.csv"
    call("jobs", "--folder", path.parent.parent, "--csv", table)
    now, rows = read_text(text)
    listed_rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    said = {row["plane"]: (row["action"], row["instruction"]) for row in listed_rows}
    if said != {each["plane"]: (each["action"], each["text"]) for each in result["instructions"]}:
        yield "instruction-differs", f"the CSV says {said}, and the command {now}"
    for row in listed_rows:
        c = next((c for c in result["corrections"] if c["plane"] == row["plane"]), None)
        headline = rows[row["plane"]][0][1] if row["plane"] else ""
        to_fit = bool(re.match(r"(add|remove) \d", headline)) and " OR " not in headline
        if row["verdict"] != (result["grade"] or {}).get("verdict", "") or to_fit != bool(
            row["mass_g"]
        ):
            yield "csv-differs", f"{row['verdict']} {row['status']}; {headline}"
        elif to_fit:
            listed = polar(float(row["mass_g"]) * float(row["radius_mm"]), float(row["angle_deg"]))
            if abs(listed - added(c)) > 1e-3 * abs(listed):
                yield "csv-differs", f"{row['mass_g']} at {row['angle_deg']}; {headline}"


def judge_reports(path, text):
    """See that the reports hold each line of the command that has a deed or a verdict."""
    now, rows = read_text(text)
    said = [
        *now.values(),
        *(line.partition(", radius")[0] for r in rows.values() for _, line in r[:1] + r[2:]),
    ]
    said += re.findall(
        r"^  (?:Grade G\S+|Tolerance[ 4W/N]*|Vibration limit) +([^;\n]+)", text, re.M
    )
    call("report", path, "--out", page := path.with_suffix(".html"))
    shown = {"html": html.unescape(re.sub(r"<[^>]*>", "", page.read_text("utf-8")))}
    if shutil.which("pdftotext"):
        call("report", path, "--out", page := path.with_suffix(".pdf"))
        shown["pdf"] = subprocess.check_output(["pdftotext", "-raw", page, "-"], text=True)
    for kind, content in shown.items():
        content = "".join(content.split())
        for line in said:
            if (
                re.search("add|remove|slide|pass|FAIL|close|⌀", line)
                and "".join(line.split()) not in content
            ):
                yield f"{kind}-differs", line


def use_profile(case, path):
    """Give the job its profile. Return False if the manual refuses one from such a first job."""
    (first := path.with_name("first.toml")).write_text(case.first_job, "utf-8")
    if {w.code for w in solve(load_job(first)).warnings} & {"small-trial", "inconsistent-runs"}:
        return False
    call("calibration", "save", "type", first)
    call("calibration", "use", path, "--profile", "type")
    return True


def judge(case, path, counts, with_reports):
    """Yield the kind and the details of each fault in the answers to one job."""
    try:
        if case.first_job and not use_profile(case, path):
            counts["profile-declined"] += 1
            return
        solution = solve(load_job(path))
        result, text = json.loads(call("solve", path, "--json")), call("solve", path)
        if [c.mass_g for c in solution.corrections] != [c["mass_g"] for c in result["corrections"]]:
            yield "json-differs", ""
        yield from judge_answers(case, result, counts)
        yield from judge_now(case, result, text, counts)
        yield from judge_text(case, result, text, counts)
        yield from judge_table(path, result, text)
        if with_reports:
            counts["reports"] += 1
            yield from judge_reports(path, text)
    except InputError as error:
        yield "refused", str(error).replace(str(path), "job.toml").strip()
    except Exception:
        yield "traceback", " | ".join(traceback.format_exc().splitlines()[-4:])


def campaign(count, seed, reports_every=0):
    """Return the counts for so many jobs, and each fault as its job's number, kind and details."""
    counts, faults = Counter(), []
    for number in range(count):
        case = Case(seed, number)
        with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, ROTORBAL_HOME=home):
            path = Path(home, "job", "job.toml")
            path.parent.mkdir()
            path.write_text(case.text(), "utf-8")
            found = list(judge(case, path, counts, reports_every and number % reports_every == 0))
        counts.update(["jobs", *{kind for kind, _ in found}])
        faults += [(number, kind, detail) for kind, detail in found]
    return counts, faults
