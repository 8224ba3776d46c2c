"""Finding a place on the rotor. A circle of 200 mm diameter is 628.3 mm round."""

import math

import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from analysis.rotor import Job, Plane, Run
from analysis.rotor.job import terms_of
from analysis.rotor.words.places import finding_text
from analysis.workshop import shown_in

RIM = Plane(name="I", radius_mm=80, rim_diameter_mm=200)


def found(angles_deg, plane=RIM, **keys):
    job = Job(**{"planes": (plane,)} | keys)
    with shown_in(terms_of(job)):
        return finding_text(job, plane, angles_deg)


@pytest.mark.parametrize(
    ("angle_deg", "sense", "words"),
    [
        (90, "against-rotation", "157 mm round from 0 on the rim, against the rotation"),
        (90, "with-rotation", "157 mm round from 0 on the rim, with the rotation"),
        (300, "against-rotation", "105 mm round from 0 on the rim, with the rotation"),
        (300, "with-rotation", "105 mm round from 0 on the rim, against the rotation"),
    ],
)
def test_the_distance_goes_the_shorter_way_round(angle_deg, sense, words):
    assert found([angle_deg], angles=sense) == f"The place is {words}."


def test_without_a_rim_the_distance_is_at_the_radius_of_the_weights():
    plane = replace(RIM, rim_diameter_mm=None)
    assert "4.95 in round from 0 at radius 3.15 in" in found([90], plane, units="imperial")


def test_several_holes_are_all_measured_the_same_way():
    assert "are 297, 314 and 332 mm round from 0 on the rim, against" in found([170, 180, 190])


def test_a_hole_is_named_by_its_number():
    plane = replace(RIM, holes=6, holes_from=0)
    assert found([120, 180], plane) == "The places are holes 2 and 3 of 6."
    assert "mm round" in found([130], plane)


def test_a_rotor_that_is_turned_end_for_end_has_no_one_rotation():
    planes, runs = (RIM, replace(RIM, name="II")), (Run(measures="I", readings=(1,)),)
    assert found([300], planes=planes, runs=runs).endswith("the way the scale counts down.")


def drawn(page):
    """Return the page's straight lines and its words, with their places in millimetres."""
    lines, words, start = [], [], []

    def operator(name, arguments, matrix, _):
        if name in (b"m", b"l"):
            point = complex(*map(float, arguments)) * matrix[0] * 25.4 / 72
            lines.extend([(start[-1], point)] if name == b"l" else [])
            start.append(point)

    def word(text, matrix, place, *_):
        words.append((text.strip(), complex(place[4], place[5]) * matrix[0] * 25.4 / 72))

    page.extract_text(visitor_operand_before=operator, visitor_text=word)
    return lines, words


@pytest.mark.parametrize(("sense", "way"), [("against-rotation", -1), ("with-rotation", 1)])
def test_the_strip_is_true_to_size_and_its_arrow_points_with_the_rotation(
    cli, tmp_path, sense, way
):
    cli("scale", "--diameter-mm", "2 in", "--angles", sense, "--out", tmp_path / "scale.pdf")
    strip, *discs = PdfReader(tmp_path / "scale.pdf").pages
    lines, _ = drawn(strip)
    ticks_mm = [a.real for a, b in lines if a.real == b.real and a.imag > 100]
    # A sheet of paper is 0.1 mm thick, and the strip's middle lies half of that outside the rotor.
    assert max(ticks_mm) - min(ticks_mm) == pytest.approx(math.pi * 50.9, abs=0.01)
    assert max(abs(b - a) for a, b in lines) == pytest.approx(100, abs=0.01)
    (start, tip), *_ = lines[-3:]
    assert (tip - start).real * way > 0
    for disc, clockwise in zip(discs, (True, False), strict=True):
        lines, words = drawn(disc)
        to_the_right = dict(words)["90"].real > dict(words)["270"].real
        # The arrow runs across the top, so it is clockwise if it ends on the right.
        turns_clockwise = lines[-1][0].real > dict(words)["0"].real + 3
        assert (to_the_right, turns_clockwise) == (clockwise, clockwise == (way > 0))
        assert ("anticlockwise" in disc.extract_text()) != turns_clockwise


@pytest.mark.parametrize("diameter", ["0", "2", "50 m"])
def test_a_diameter_that_cannot_be_printed_is_refused(cli, tmp_path, diameter):
    assert cli("scale", "--diameter-mm", diameter, "--out", tmp_path / "scale.pdf").status == 2
