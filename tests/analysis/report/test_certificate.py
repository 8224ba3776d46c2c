import re
from html import unescape

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.report import write_report
from analysis.rotor import Accuracy, Fitting, solve
from calibration import prove
from tests.calibration.test_proving import proving
from tests.support import EXAMPLES


def test_the_first_page_can_be_signed(tmp_path):
    job = load_job(EXAMPLES / "two-plane.toml")
    stand = proving()
    job = replace(
        job,
        operator="<b>Operator 7",
        rotor=replace(job.rotor, serial="F-0042", customer="Mill & Sons"),
        profile=replace(stand.profile, stand="Bench 1", proof=prove(stand, {})),
        runs=tuple(replace(run, date=f"2026-04-0{n} 10:00") for n, run in enumerate(job.runs, 1)),
    )
    write_report(tmp_path / "r.pdf", job, solve(job))
    page = " ".join(PdfReader(tmp_path / "r.pdf").pages[0].extract_text().split())
    for words in (
        "Balancing certificate",
        "Serial number F-0042",
        "Customer Mill & Sons",
        "Runs made 2026-04-01 to 2026-04-04",
        "Stand Bench 1",
        "Last proved 2026-03-31: pass",
        "Grade G2.5: pass after balancing",
        "Signature: <b>Operator 7",
    ):
        assert words in page


@pytest.mark.parametrize("name", ["two-plane", "three-run", "known-masses", "one-plane-drilled"])
def test_an_imperial_job_says_nothing_in_grams_or_millimetres(cli, tmp_path, name):
    job = load_job(EXAMPLES / f"{name}.toml")
    fitting = Fitting(
        drawer_g=(1,) * 9, sliding_g=(900, 900), slot_g=(20,), drill_mm=3, density_kg_m3=7850
    )
    job = replace(
        job,
        units="imperial",
        positions="clock",
        fitting=fitting,
        accuracy=Accuracy(trial_mass_g=0.01),
    )
    with JobFolder.create(tmp_path / "job", job) as folder:
        text = cli("solve", folder.file).out
        if name == "two-plane":
            cli("report", folder.file, "--out", tmp_path / "r.html")
            page = (tmp_path / "r.html").read_text("utf-8").partition("<body>")[2]
            text += re.sub(r"<[^>]*>|U = 1000.*", " ", page)
        metric = cli("solve", folder.file, "--units", "metric", "--json").json["corrections"]
        assert cli("solve", folder.file, "--json").json["corrections"] == metric
    assert " oz at " in text
    assert re.findall(r"\d (?:g|kg|N|mm)\b(?!/s)|per g|(?:at|to) [\d.]+°", unescape(text)) == []
