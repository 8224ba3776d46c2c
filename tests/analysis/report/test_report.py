import re

import pytest
from pypdf import PdfReader

from analysis.files.job_folder import JobFolder
from analysis.report.plots.job import measurements
from analysis.rotor import Rotor, solve
from analysis.rotor.job import StandInfo
from tests.models.stand_jobs import loaded, made
from tests.support import EXAMPLES, one_plane, run_with

NAME = "Ротор <script>alert(1)</script> $\\frac$ & co"


@pytest.fixture
def job(tmp_path):
    runs = run_with(0, 0, 3), run_with(10, 0, 5), run_with(10, 180, 4)
    with JobFolder.create(
        tmp_path / "job", one_plane(*runs, rotor=Rotor(name=NAME), stand=StandInfo(simulated=True))
    ) as folder:
        return folder.file


def test_html_is_self_contained_and_keeps_text_as_text(cli, job, tmp_path):
    assert cli("report", job, "--out", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Ротор &lt;script&gt;" in page
    assert "<script" not in page
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    for words in ("SIMULATED", "103° OR at 257°", "= 3.391", "mirror-ambiguous"):
        assert words in page


def test_pdf_prints_cyrillic_and_markup_as_typed(cli, job, tmp_path):
    assert cli("report", job, "--out", tmp_path / "r.pdf").status == 0
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)
    assert NAME in text
    assert "SIMULATED" in text


def test_another_ending_is_refused(cli, job):
    before = job.read_bytes()
    assert cli("report", job, "--out", job).status == 2
    assert job.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("three-run", "add 8.8 g at 103° OR at 257°"),
        ("four-run", "add 62 g at 41°"),
        ("one-plane-drilled", "remove 2.01 g at 149.2°"),
        ("two-plane", "add 2.0 g at 236°"),
        # By hand: W = (1, 1.8) leaves +0.4, +0.4 and -0.4, and no step lowers all three.
        ("min-max", "add 1.8 g at 0°"),
        ("known-masses", "add 31.6 g at 222.6°"),
    ],
)
def test_each_example_solves_and_reports(cli, tmp_path, name, words):
    assert words in cli("solve", EXAMPLES / f"{name}.toml").out
    warnings = cli(
        "report", EXAMPLES / f"{name}.toml", "--out", tmp_path / "r.html", "--json"
    ).json["warnings"]
    assert len(warnings) == (name == "three-run")
    assert words in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_fitted_curves_lie_over_the_measured_ones():
    job, recordings = loaded(made("student-lab", 1)[0])
    solution = solve(job, recordings)
    figure = measurements(job, solution, solution.setups[0], recordings)
    axes = next(axes for axes in figure.axes if axes.get_legend())
    assert [text.get_text().strip() for text in axes.get_legend().texts] == [
        "1",
        "2",
        "3",
        "fitted",
    ]
    for row, measured, fitted in zip(
        solution.setups[0].runs, axes.lines, axes.lines[3:], strict=False
    ):
        assert max(measured.get_ydata()) == pytest.approx(row.gauge[0].amplitude, rel=0.03)
        assert list(fitted.get_ydata()) == row.curve.fitted
