"""Every kind of action, through every output and in both systems of units, word for word."""

import csv
import html
import re
from typing import get_args

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from analysis.files.job_folder import JobFolder
from analysis.rotor.instruct.values import Action
from analysis.rotor.publish.outcome import ACTION_NAMES
from tests.analysis.rotor.instruction_cases import CASES
from tests.models.linear_rotor import with_planes
from tests.support import in_event_loop, reach, screen_text, until
from tui.app import RotorbalApp
from tui.screens.balance.result import ResultScreen
from tui.screens.balance.run import RunScreen
from tui.widgets.plane_panels import PlanePanel

# 10 g is 0.3527 oz, and 10 mm is 0.3937 in.
TEXTS = {
    "add": (
        "trim",
        "add 2.00 g at 230°; the weights of run 3 stay on",
        "add 0.071 oz at 230°; the weights of run 3 stay on",
    ),
    "remove": (
        "after clay",
        "take the weights of run 3 off, then remove 10.00 g at 50°: drill ⌀10 mm at 50°, 10 mm deep to "
        "the tip",
        "take the weights of run 3 off, then remove 0.353 oz at 50°: drill ⌀0.3937 in at 50°, 0.394 in "
        "deep to the tip",
    ),
    "slide": (
        "slide for a trim",
        "slide 10 g to 170° and 10 g to 290°",
        "slide 0.3527 oz to 170° and 0.3527 oz to 290°",
    ),
    "keep": ("keep", *["keep the weights of run 4 on, or make that correction for good"] * 2),
    "run": (
        "probe",
        "make a probe run with a further 6 g at 0°, to find where the rest lies",
        "make a probe run with a further 0.21 oz at 0°, to find where the rest lies",
    ),
    "state": (
        "no mark_on",
        *["state whether the tachometer's mark is on the arbor or on the rotor (`mark_on`)"] * 2,
    ),
    "discard": ("an outvoted check", *["discard run 3"] * 2),
    "inspect": (
        "a couple",
        *["balance in a second plane too, since one cannot correct what sensor 1 shows"] * 2,
    ),
    "nothing": (
        "good enough",
        "nothing more: what run 3 left (15 ±8 g·mm) is not worth a trim; the weights of run 3 stay on",
        "nothing more: what run 3 left (0.021 ±0.011 oz·in) is not worth a trim; the weights of run 3 "
        "stay on",
    ),
}


def test_every_kind_of_action_is_among_them():
    assert [ACTION_NAMES[kind] for kind in get_args(Action)] == list(TEXTS)


def one_line(text):
    return " ".join(text.split())


@pytest.mark.slow
@pytest.mark.parametrize("units", ["metric", "imperial"])
@pytest.mark.parametrize("action", TEXTS)
@in_event_loop
async def test_every_output_prints_the_same_whole_text(cli, tmp_path, action, units):
    case, *texts = TEXTS[action]
    text = texts[units == "imperial"]
    # A trial mass has the UI open the job on its run screen.
    job = with_planes(replace(CASES[case][0], units=units), trial_mass_g=10)
    with JobFolder.create(tmp_path / "jobs" / "one", job) as folder:
        file = folder.file

    assert one_line(cli("solve", file).out.partition("\n\n")[0]) == f"Now, in plane I: {text}."
    (instruction,) = cli("solve", file, "--json").json["instructions"]
    assert (instruction["action"], instruction["text"]) == (action, text)

    cli("jobs", "--folder", file.parents[1], "--csv", tmp_path / "jobs.csv")
    (row,) = csv.DictReader((tmp_path / "jobs.csv").read_text("utf-8-sig").splitlines())
    assert (row["action"], row["instruction"]) == (action, text)

    for ending in ("html", "pdf"):
        cli("report", file, "--out", tmp_path / f"report.{ending}", "--certificate-only")
    page = (tmp_path / "report.html").read_text("utf-8")
    cell = re.search(r"<th>Now, plane I</th><td>(.*?)</td>", page)[1]
    assert html.unescape(re.sub(r"<[^>]*>", "", cell)) == text
    (sheet,) = PdfReader(tmp_path / "report.pdf").pages
    assert f"Now, plane I {text} Plane As found" in one_line(sheet.extract_text())

    app = RotorbalApp(job=file)
    async with app.run_test(size=(80, 24)) as pilot:
        await until(lambda: any(isinstance(screen, RunScreen) for screen in app.screen_stack))
        await pilot.pause()
        run_screen = next(screen for screen in app.screen_stack if isinstance(screen, RunScreen))
        assert run_screen.query_one(PlanePanel).panel.text.startswith(
            f"{text[0].upper()}{text[1:]}."
        )
        if app.screen is run_screen:
            await pilot.press("v")
        await reach(pilot, ResultScreen)
        assert f"Now: {text}" in screen_text(app).splitlines()
