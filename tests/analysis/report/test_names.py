"""How a report is rendered: names in any script and of any length, and the certificate's page."""

import base64
import io
import re
import unicodedata

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from analysis.files import load_job
from analysis.files.job_folder import JobFolder
from analysis.report import html, pdf, write_report
from analysis.report.blocks import Document, ReportBlock, facts, signature
from analysis.report.names import Name, names_in_job
from analysis.report.plots.dial import WIDTH_IN, dial
from analysis.report.plots.figure import new_figure
from analysis.report.plots.labels import relabel
from analysis.report.stand_ins import StandIns
from analysis.report.write import write_proof
from analysis.rotor import solve
from analysis.rotor.job import Plane, StandInfo
from analysis.rotor.profile import Sensor
from calibration import prove, save_profile
from tests.calibration.test_proving import calibration, proving
from tests.support import EXAMPLES, ROOT

# matplotlib warns of each box that it draws, and of labels that leave no room for the plot.
pytestmark = pytest.mark.filterwarnings("error:Glyph", "error:constrained_layout")

NAMES = ROOT / "tests/fixtures/workshop/fitting/names.toml"
PAGE_END = ReportBlock("page-end")
LONG = {"unbroken": "W" * 20_000, "words": "long name " * 2000, "mixed": "a风 ש$" * 4000}


def pages_of(source):
    reader = PdfReader(io.BytesIO(source) if isinstance(source, bytes) else source)
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def rendered(renderer, blocks, *names):
    return renderer.render(Document("Title", "Subtitle", blocks), names)


def shown(*texts, kind="plane"):
    stand_ins = StandIns([Name(kind, text) for text in texts])
    return [stand_ins.printable(text) for text in texts], stand_ins.notices()


def certificate(planes):
    """As much as a full certificate holds."""
    head = ["Plane", "Correction", "Before", "After", "Permissible", "Verdict"]
    row = ["add 2.0 g at 236°, ±0.2 g, ±5°", "158 g·mm", "under 12 g·mm", "17.9 g·mm", "pass"]
    return [
        *facts([("Label", "one line")] * 10),
        ReportBlock("heading", "Result"),
        ReportBlock("good", "The verdict."),
        ReportBlock("table", rows=[head, *([f"P{n}", *row] for n in range(planes))]),
        *facts([("Label", "one line")] * 6),
        ReportBlock("heading", "Method"),
        *facts([("Label", "This fact takes two lines. " * 5)] * 10),
        signature("Signer"),
    ]


def named_everywhere(text):
    """A two-plane job in which every name begins with this text."""
    job = load_job(EXAMPLES / "two-plane.toml")
    new = {plane.name: text + plane.name for plane in job.planes}
    return replace(
        job,
        operator=text + "o",
        rotor=replace(job.rotor, name=text + "r", serial=text + "s", customer=text + "c"),
        stand=StandInfo(name=text + "b"),
        sensors=tuple(Sensor(name=text + n, unit=text + "u") for n in "12"),
        planes=tuple(replace(plane, name=new[plane.name]) for plane in job.planes),
        targets=tuple(Plane(name=f"{text}t{at}", radius_mm=90, axial_mm=at) for at in (20, 380)),
        runs=tuple(
            replace(
                run,
                speed=text + "v",
                weights=tuple(replace(w, plane=new[w.plane]) for w in run.weights),
            )
            for run in job.runs
        ),
    )


@pytest.mark.parametrize(
    "name", ["Вентилятор Ґї", "Łódź İğş", "Nguyễn", "Ανεμιστήρας", "µm/s² ±5°", "<b>& $x$", "[#1]"]
)
def test_a_name_that_the_font_can_print_is_left_alone(name):
    assert shown(name) == ([name], [])


def test_decomposed_accents_and_line_breaks_are_mended_without_a_warning():
    typed = unicodedata.normalize("NFD", "Nguyễn\r\nЙошкар-Ола")
    assert shown(typed, kind="customer") == (["Nguyễn Йошкар-Ола"], [])


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("风-12", "[#1]-12"),
        ("팬 2", "[#1] 2"),
        ("พัดลม", "[#1]"),
        ("पंखा", "[#1]"),
        # The font has these letters, but they run from right to left.
        ("شركة النور 25", "[#1] 25"),
        ("מאוורר", "[#1]"),
        # No single character has this accent, and the letter without it would be another one.
        ("Ва\u0301л", "В[#1]л"),
        ("fan 😀", "fan [#1]"),
        ("fan ❤\ufe0f", "fan [#1]"),
        ("A\u200bB", "A[#1]B"),
        ("A\u202e12", "A[#1]12"),
        ("A\x00\x1b\ud800B", "A[#1]B"),
        ("a一b二c三d四e", "a[#1]b[#2]c[#3]e"),
    ],
)
def test_what_would_be_printed_wrongly_gets_a_stand_in_and_a_warning(name, printed):
    texts, [notice] = shown(name)
    assert texts == [printed]
    assert (notice.code, notice.plane) == ("name-not-printed", name)
    assert f"plane {name!r}" in notice.message
    assert ".html" in notice.message


def test_different_names_stay_different():
    names = ["左", "右", "左右", "[#1]", "A", "A\u200b", "x" * 99 + "1", "x" * 99 + "2"]
    texts, notices = shown(*names)
    assert len(set(texts)) == len(names)
    assert [notice.plane for notice in notices] == [n for n in names if n not in ("[#1]", "A")]


def test_a_shortened_name_keeps_the_figures_after_it():
    name = "x" * 99
    stand_ins = StandIns([Name("plane", name)])
    assert stand_ins.printable(f"Plane {name}: 2 g") == f"Plane {name[:24]}…[#1]: 2 g"
    assert "too long" in stand_ins.notices()[0].message


def test_only_what_the_report_quotes_is_warned_of_even_if_it_is_no_known_name():
    names = Name("sensor", "风"), Name("rotor name", "风机")
    _, notices = rendered(pdf, facts([("风机", "from שלום.csv")]), *names)
    assert len(notices) == 2
    assert "rotor name '风机'" in notices[0].message
    assert "text 'שלום'" in notices[1].message


def test_every_kind_of_name_is_known():
    job = replace(named_everywhere("风"), profile=replace(proving().profile, name="风p"))
    solution = solve(replace(job, profile=None))
    assert {name.kind for name in names_in_job(job, solution) if "风" in name.text} == {
        "rotor name", "serial number", "customer", "operator", "stand", "profile", "plane",
        "target", "sensor", "unit", "speed",
    }  # fmt: skip


def test_the_command_warns_of_each_name_and_the_page_explains_its_stand_ins(cli, tmp_path):
    command = "report", NAMES, "--out", tmp_path / "r.pdf", "--certificate-only"
    warnings = [w for w in cli(*command, "--json").json["warnings"] if "PDF" in w["message"]]
    kinds = ["rotor name", "serial number", "customer", "operator", "plane"]
    for warning, kind in zip(warnings, kinds, strict=True):
        assert warning["code"] == "name-not-printed"
        assert f"the {kind} '" in warning["message"]
    assert cli(*command).out.count("Warning (name-not-printed)") == len(kinds)
    [page] = pages_of(tmp_path / "r.pdf")
    assert "Вентилятор Ґї Łódź İğş [#1] Nguyễn [#2]" in page
    assert "is U+738B U+4F1F" in page
    assert re.findall("[\0\u0590-\u06ff]", page) == []


def test_the_proof_warns_too(cli, tmp_path):
    job = proving()
    save_profile(replace(job.profile, stand="试验台"), job=calibration())
    with JobFolder.create(tmp_path / "j", replace(job, profile=None)) as folder:
        command = "calibration", "prove", "p", folder.file
        [warning] = cli(*command, "--out", tmp_path / "p.pdf", "--json").json["warnings"]
        assert cli(*command, "--json").json["warnings"] == []
        assert "Warning (name-not-printed)" in cli(*command, "--out", tmp_path / "p.pdf").out
    assert "stand '试验台'" in warning["message"]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.toml")))
def test_the_reports_own_words_and_symbols_can_all_be_printed(tmp_path, name):
    job = load_job(EXAMPLES / name)
    assert write_report(tmp_path / "r.pdf", job, solve(job)) == []


def dials(*planes):
    figure = new_figure(WIDTH_IN, 2.7)
    for index, plane in enumerate(planes, 1):
        dial(figure, (1, len(planes), index), f"Plane {plane}\nturning ↺")
    return figure


@pytest.mark.parametrize("renderer", [pdf, html])
def test_figures_get_stand_ins(renderer):
    planes = "左", "$右$"
    figure = dials(*planes)
    rendered(renderer, [ReportBlock("figure", figure=figure)], *(Name("plane", p) for p in planes))
    titles = [axes.get_title() for axes in figure.axes]
    assert titles == ["Plane [#1]\nturning ↺", "Plane \\$[#2]\\$\nturning ↺"]


def test_long_titles_do_not_run_into_each_other():
    planes = [f"COUPLING FLANGE AT THE DRIVE END OF SHAFT NUMBER {n}" for n in range(3)]
    figure = dials(*planes)
    relabel(figure, StandIns([Name("plane", plane) for plane in planes]))
    figure.draw_without_rendering()
    left, middle, right = (axes.title.get_window_extent() for axes in figure.axes)
    assert 0 <= left.x0 < left.x1 < middle.x0 < middle.x1 < right.x0


def test_html_shows_every_name_and_says_what_its_figures_stand_ins_mean(tmp_path):
    job = load_job(NAMES)
    assert write_report(tmp_path / "r.html", job, solve(job)) == []
    page = (tmp_path / "r.html").read_text("utf-8")
    for text in (f"<bdi>{job.rotor.name}</bdi>", "<bdi>شركة النور 25</bdi>", "风-12", "王伟"):
        assert text in page
    assert "[#1] stands for 右." in page
    assert f"\u2068{job.rotor.name}\u2069" in re.search("<title>.*</title>", page)[0]
    drawn = "".join(base64.b64decode(d).decode() for d in re.findall('base64,(.*?)"', page))
    assert "[#1]" in drawn
    assert "右" not in drawn


@pytest.mark.parametrize(
    ("name", "markup"),
    [
        ('<i>"א', "<bdi>&lt;i&gt;&quot;א</bdi>"),
        ("\u2068א\u2069", "<bdi>\u2068א\u2069</bdi>"),
        ("\u2069\u202eA", "<bdi>[U+2069]\u202eA</bdi>"),
        ("A\x00\ud800", "A[U+0000][U+D800]"),
    ],
)
def test_a_name_cannot_disturb_the_html_around_it(name, markup):
    page, _ = rendered(html, [ReportBlock("text", f"{name}: 2 g")], Name("customer", name))
    assert f">{markup}: 2 g<" in page.decode()


@pytest.mark.slow
@pytest.mark.parametrize("text", LONG.values(), ids=LONG)
def test_very_long_names_are_shortened_in_the_pdf_and_whole_in_the_html(tmp_path, text):
    job = named_everywhere(text)
    solution = solve(job)
    notices = write_report(tmp_path / "r.pdf", job, solution)
    assert {notice.code for notice in notices} == {"name-not-printed"}
    assert {plane.name for plane in job.planes} <= {notice.plane for notice in notices}
    assert max(len(notice.message) for notice in notices) < 200
    assert write_report(tmp_path / "r.html", job, solution) == []
    assert job.rotor.customer in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("text", LONG.values(), ids=LONG)
def test_a_proof_takes_very_long_names(tmp_path, text):
    job = proving()
    proof = prove(job, {})
    proof = replace(proof, planes=(replace(proof.planes[0], plane=text + "p"),))
    profile = replace(job.profile, name=text + "n", stand=text + "s", rotor_type=text + "t")
    assert len(write_proof(tmp_path / "p.pdf", profile, proof)) == 4
    assert write_proof(tmp_path / "p.html", profile, proof) == []


@pytest.mark.slow
@pytest.mark.parametrize("text", ["W" * 6000, "long name " * 1000], ids=["unbroken", "words"])
def test_long_text_that_is_no_name_flows_over_the_pages_in_every_kind_of_block(text):
    blocks = [
        *(ReportBlock(kind, text) for kind in ("heading", "text", "alert")),
        *facts([(text, text)]),
        ReportBlock("table", rows=[[text, "b"], ["c", text]]),
        ReportBlock("formulas", text, rows=[[text]]),
        signature(text),
    ]
    printed = "".join(pages_of(rendered(pdf, blocks)[0]))
    assert printed.count(text[0]) >= 10 * text.count(text[0])


@pytest.mark.parametrize("planes", [2, 12])
def test_the_certificate_takes_the_first_page_and_no_more(planes):
    content, _ = rendered(pdf, [*certificate(planes), PAGE_END, ReportBlock("text", "Details")])
    first, second = pages_of(content)
    assert "Signer" in first
    assert "Details" in second


def test_long_names_leave_the_certificate_on_one_page():
    names = [Name("customer", f"{n}{LONG['words']}") for n in range(5)]
    blocks = [*facts([("Name", name.text) for name in names]), *certificate(2)[1:], PAGE_END]
    [page] = pages_of(rendered(pdf, blocks, *names)[0])
    assert page.count("…[#") == len(names)


def test_a_certificate_that_would_be_unreadable_flows_on():
    content, _ = rendered(pdf, [*certificate(30), PAGE_END, ReportBlock("text", "Details")])
    _, second, third = pages_of(content)
    assert "Signer" in second
    assert "Details" in third


def test_nothing_after_the_certificate_means_no_further_page():
    blocks = [*certificate(2), PAGE_END]
    assert len(pages_of(rendered(pdf, blocks)[0])) == 1
    assert b"<hr" not in rendered(html, blocks)[0]
    followed, _ = rendered(html, [*blocks, ReportBlock("text", "Details")])
    assert followed.count(b'<hr class="page-end">') == 1
