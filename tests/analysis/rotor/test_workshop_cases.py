"""Jobs from the workshop that once got a wrong verdict or a wrong instruction.

The figures are those of the rotors from which the readings were made, or follow from the readings
in closed form. Readings are typed to three digits, so an answer may be about 1% off the rotor's.
"""

import csv
import html
import math
import re

import pytest
from pytest import approx

from tests.support import FIXTURES, polar

CASES = FIXTURES / "workshop"
# Many cases share a stand, a bare run and a trial run with 15 g at 0° and 100 mm.
SHARED_CORRECTION_G = -15 * polar(8, 120) / (polar(9.13, 80) - polar(8, 120))
PLACE = r"([\d.]+) (?:g|oz) (?:at|to) ([\d.]+)°"


class Solved:
    """What `solve` prints for one job, as text on a single line and as JSON."""

    def __init__(self, cli, path):
        self.json = cli("solve", path, "--json").json
        self.text = " ".join(cli("solve", path).out.split())
        self.grade, self.now = self.json["grade"], self.json["instructions"][0]
        self.codes = [warning["code"] for warning in self.json["warnings"]]
        self.lacking = [piece for piece in self.json["evidence"] if piece["state"] == "missing"]

    def assert_not_proven(self, needs):
        """Assert that just these pieces are missing, each with what would supply it."""
        assert {piece["name"]: piece["needs"] for piece in self.lacking} == needs
        assert (self.grade["verdict"], self.grade["proven"]) == ("too-close", False)
        assert self.grade["reached_grade"] is None
        assert "The result is not proven" in self.text
        assert all(piece["message"] in self.text for piece in self.lacking)
        assert not re.search(r"rotor passes|pass as found|pass after|surely within", self.text)
        planes = {piece["plane"] for piece in self.lacking}
        parts = [p for p in self.grade["planes"] if p["plane"] in planes] + self.grade["bearings"]
        assert "pass" not in [part["verdict"] for part in parts]

    def assert_proven(self, verdict):
        assert (self.grade["verdict"], self.grade["proven"], self.lacking) == (verdict, True, [])

    def of_bearings(self, key):
        return [bearing[key] for bearing in self.grade["bearings"]]


@pytest.fixture
def solved(cli, tmp_path):
    """Solve a case, after replacing each of the texts given with the one that follows it."""

    def call(name, *edits):
        path = CASES / f"{name}.toml"
        return Solved(cli, edited(path, tmp_path / "job.toml", *edits) if edits else path)

    return call


def edited(source, target, *edits):
    text = source.read_text("utf-8")
    for old, new in edits:
        assert text.count(old) == 1
        text = text.replace(old, new)
    target.parent.mkdir(exist_ok=True)
    target.write_text(text, "utf-8")
    return target


def stating(table, line):
    """Return the edit that gives a job with no keys of its own at the top another table."""
    return "format = 1\n", f"format = 1\n[{table}]\n{line}\n"


def grams(entry):
    return polar(entry["mass_g"], entry["angle_deg"])


def near(size, angle_deg, share=0.015):
    return approx(polar(size, angle_deg), abs=share * size)


def weights_in(text):
    return [polar(float(mass), float(angle)) for mass, angle in re.findall(PLACE, text)]


def report_of(cli, name, folder):
    page = folder / "report.html"
    assert cli("report", CASES / f"{name}.toml", "--out", page).status == 0
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.read_text("utf-8"))).split())


def table_of(cli, name, folder):
    edited(CASES / f"{name}.toml", folder / "rotor" / "job.toml")
    assert cli("jobs", "--folder", folder, "--csv", folder / "jobs.csv").status == 0
    return list(csv.DictReader((folder / "jobs.csv").read_text("utf-8-sig").splitlines()))


def test_a_check_with_clay_does_not_pass_a_rotor_that_is_still_to_be_drilled(solved, cli, tmp_path):
    result = solved("verdicts/undrilled")
    result.assert_not_proven({"finished-rotor": "correct"})
    assert (result.now["action"], result.now["weights_off"]) == ("remove", 3)
    assert result.now["text"].startswith("take the weights of run 3 off, then remove ")
    assert weights_in(result.now["text"]) == [near(20, 100, 0.02)]
    assert "measure the rotor again" in result.text
    assert "nothing more" not in result.text
    assert "Balancing certificate" not in report_of(cli, "verdicts/undrilled", tmp_path)
    (row,) = table_of(cli, "verdicts/undrilled", tmp_path)
    assert (row["verdict"], row["missing_evidence"]) == ("too-close", "finished-rotor")


def test_a_drilled_rotor_passes_and_its_certificate_says_what_was_done(solved, cli, tmp_path):
    result = solved("verdicts/drilled")
    result.assert_proven("pass")
    assert result.grade["scope"] == ["static-only"]
    assert result.now["action"] == "nothing"
    assert "remove 0.3" not in result.text
    (work,) = result.json["work"]
    found, left = (
        polar(work[k]["unbalance_gmm"], work[k]["angle_deg"]) for k in ("as_found", "as_left")
    )
    assert found == near(2000, 100)
    assert left == near(2000 * 0.12 / 8, 15)
    assert [(w["mass_g"], w["angle_deg"], w["removed"]) for w in work["done"]] == [(20, 100, True)]
    page = report_of(cli, "verdicts/drilled", tmp_path)
    assert "Balancing certificate" in page
    assert "As found What was done As left" in page
    assert re.search(r"20\d\d ±\d+ g·mm at 100° removed 20 g at 100° 30 ±\d+ g·mm at 15°", page)


def test_a_couple_at_both_bearings_asks_for_a_second_plane(solved):
    result = solved("verdicts/one-plane-two-bearings")
    result.assert_not_proven({"whole-rotor": "inspect"})
    assert result.of_bearings("residual_gmm") == approx([22450] * 2, rel=0.01)
    assert result.of_bearings("permissible_gmm") == approx([4167] * 2, abs=0.5)
    assert "second plane" in result.now["text"]


def test_a_bearing_without_a_sensor_is_not_passed(solved):
    result = solved("verdicts/one-plane-one-sensor")
    result.assert_not_proven({"whole-rotor": "fact"})
    assert result.lacking[0]["keys"] == ["disc"]
    assert "measure at both bearings" in result.now["text"]


def test_one_sensor_is_enough_for_a_rotor_that_is_stated_to_be_a_disc(solved):
    result = solved("verdicts/one-plane-one-sensor", ("[rotor]\n", "[rotor]\ndisc = true\n"))
    result.assert_proven("pass")
    assert result.grade["scope"] == ["static-only"]
    assert "static unbalance only" in result.text


def test_a_shaft_that_bows_is_not_passed_on_the_mean_of_two_speeds(solved):
    result = solved("verdicts/flexible-two-speeds")
    result.assert_not_proven({"whole-rotor": "inspect"})
    assert result.of_bearings("residual_gmm") == approx([151] * 2, rel=0.015)
    assert result.of_bearings("permissible_gmm") == approx([66.3] * 2, abs=0.05)
    assert result.lacking[0]["runs"] == [7]
    assert "the rotor is not rigid" in result.text


def test_an_overall_level_over_the_limit_is_said_beside_the_verdict(solved):
    result = solved("verdicts/limit-overall")
    assert result.grade["scope"] == ["once-per-turn-only"]
    assert result.grade["vibration"][0]["overall"] / math.sqrt(2) == approx(7.14, abs=0.005)
    assert "overall-over-limit" in result.codes
    assert "(once-per-turn part only)" in result.text
    assert "but the overall level is over the limit" in result.text
    assert re.search(r"7\.14 mm/s RMS.* 4\.50? mm/s RMS.*The rest is not unbalance", result.text)


def test_an_overall_level_over_the_limit_never_gives_a_plain_pass_in_the_first_line(solved):
    said = solved("verdicts/limit-overall").now["text"]
    assert "passes" not in said or re.search("once-per-turn|overall", said)


def test_a_check_without_phase_that_reads_far_too_little_is_not_believed(solved):
    result = solved("verdicts/check-without-phase")
    result.assert_not_proven({"calibration": "repeat", "sensors-alive": "known-weight"})
    assert [piece["runs"] for piece in result.lacking] == [[3], [3]]
    assert result.grade["permissible_gmm"] == approx(401, abs=0.5)
    assert result.now["text"] == "repeat run 3"


def test_an_index_run_gives_no_pass_until_the_job_says_where_the_mark_is(solved):
    result = solved("verdicts/index-mark-on-rotor")
    result.assert_not_proven({"facts-stated": "fact"})
    assert result.lacking[0]["keys"] == ["mark_on"]
    assert result.now["action"] == "state"
    assert "`mark_on`" in result.now["text"]


def test_with_the_mark_on_the_rotor_the_same_runs_fail(solved):
    result = solved("verdicts/index-mark-on-rotor", stating("stand", 'mark_on = "rotor"'))
    result.assert_proven("fail")
    assert grams(result.json["corrections"][0]) == near(20, 280, 0.02)


def test_a_check_at_a_lower_speed_is_to_be_repeated(solved):
    result = solved("verdicts/check-at-lower-speed")
    result.assert_not_proven({"same-conditions": "repeat"})
    assert result.grade["permissible_gmm"] == approx(401, abs=0.5)
    assert result.now["text"] == "repeat run 3 at 1500 rpm"


def test_a_sensors_scale_applies_to_the_stated_influence_too(solved):
    result = solved("verdicts/scale-and-influence")
    result.assert_proven("fail")
    assert grams(result.json["corrections"][0]) == near(10, 180, 1e-9)
    assert weights_in(result.now["text"]) == [near(10, 180, 1e-9)]


@pytest.mark.parametrize("own_scale", ["[[sensor]]\nscale = 0.25\n", ""])
def test_using_a_saved_scale_does_not_change_the_answer(cli, tmp_path, own_scale):
    source = CASES / "verdicts" / "scale-and-influence.toml"
    path = edited(source, tmp_path / "job.toml", ("[[sensor]]\nscale = 0.25\n", own_scale))
    assert (
        cli("calibration", "sensor", "probe", "--known", 1, "--unit", "mm", "--seen", 8).status == 0
    )
    assert cli("calibration", "use", path, "--sensor", "probe").status == 0
    assert "scale = 0.125" in path.read_text("utf-8")
    result = Solved(cli, path)
    result.assert_proven("fail")
    assert grams(result.json["corrections"][0]) == near(10, 180, 1e-9)


def test_no_plane_passes_beside_a_run_that_is_in_doubt(solved):
    result = solved("verdicts/suspect-run")
    result.assert_not_proven({"calibration": "repeat"})
    assert [(p["plane"], p["runs"]) for p in result.lacking] == [("I", [3]), ("II", [3])]
    assert [each["text"] for each in result.json["instructions"]] == ["repeat run 3"] * 2


def test_a_lone_trial_reading_that_is_many_times_the_bare_one_is_to_be_repeated(solved):
    result = solved("verdicts/lone-trial-slip")
    result.assert_not_proven({"calibration": "repeat"})
    assert result.lacking[0]["runs"] == [2]
    assert result.now["text"].startswith("repeat run 2")


@pytest.mark.parametrize("name", ["suspect-run", "lone-trial-slip"])
def test_with_its_decimal_point_back_the_rotor_fails(solved, name):
    result = solved(f"verdicts/{name}", ("70.7@45", "7.07@45"))
    result.assert_proven("fail")
    plane = result.grade["planes"][-1]
    assert (plane["residual_gmm"], plane["permissible_gmm"]) == (approx(500, rel=0.005), 300)


def test_a_weight_that_is_added_after_the_check_takes_that_planes_pass_away(solved):
    result = solved("verdicts/weight-after-check")
    result.assert_not_proven({"finished-rotor": "verify"})
    assert [piece["plane"] for piece in result.lacking] == ["I"]
    assert [plane["verdict"] for plane in result.grade["planes"]] == ["too-close", "pass"]
    assert "measure the rotor again" in result.now["text"]
    assert result.json["work"][0]["as_left"] is None


def test_the_grade_reached_by_an_overhung_rotor_is_not_that_of_4wn(solved):
    result = solved("verdicts/4wn-overhung")
    result.assert_proven("pass")
    assert result.grade["reached_mm_s"] == approx(1.3, abs=0.05)
    assert "1.3 mm/s, surely within G2.5" in result.text


def test_the_same_overhung_rotor_fails_g1(solved):
    result = solved("verdicts/4wn-overhung", ('"4W/N"', '"G1"'))
    result.assert_proven("fail")
    assert result.grade["reached_mm_s"] == approx(1.3, abs=0.05)


def test_4wn_gives_no_pass_without_the_bearings(solved):
    result = solved("verdicts/4wn-no-bearings")
    result.assert_not_proven({"facts-stated": "fact"})
    assert result.lacking[0]["keys"] == ["bearings_mm"]
    assert "200 g·mm of static unbalance left, and 42.3 g·mm is permissible" in result.text


def test_the_bearing_force_is_that_of_the_residual_in_the_verdict(solved):
    result = solved("verdicts/bearing-force-with-key")
    assert result.grade["verdict"] == "fail"
    assert result.of_bearings("residual_gmm") == approx([500] * 2, rel=0.01)
    force_n = 500e-6 * (3000 * math.pi / 30) ** 2
    assert [bearing["after_n"] for bearing in result.json["bearings"]] == approx(
        [force_n] * 2, rel=0.01
    )
    assert result.text.count("now 49 N") == 2


def test_a_machines_readout_is_refused_with_the_key_that_would_state_it(cli):
    outcome = cli("solve", CASES / "verdicts" / "machine-readout.toml")
    assert outcome.status == 2
    assert 'readout = "heavy-spot"' in outcome.err


@pytest.mark.parametrize(("readout", "turn_deg"), [("heavy-spot", 0), ("light-spot", 180)])
def test_a_stated_readout_passes_on_the_grams_that_the_machine_shows(solved, readout, turn_deg):
    result = solved("verdicts/machine-readout", ("[stand]\n", f'[stand]\nreadout = "{readout}"\n'))
    result.assert_proven("pass")
    planes = result.grade["planes"]
    left = [polar(plane["residual_gmm"], plane["residual_angle_deg"]) for plane in planes]
    assert left == [near(30, 10 + turn_deg, 1e-6), near(40, 100 + turn_deg, 1e-6)]
    assert [plane["permissible_gmm"] for plane in planes] == approx([79.6] * 2, abs=0.05)
    assert [work["as_found"]["unbalance_gmm"] for work in result.json["work"]] == approx(
        [1200, 800]
    )


def test_a_bad_check_without_phase_is_disputed_and_gets_no_trim(solved):
    result = solved("verdicts/bad-check-no-phase")
    result.assert_not_proven({"calibration": "repeat"})
    assert "inconsistent-runs" in result.codes
    assert [c["status"] for c in result.json["corrections"]] == ["disputed"]
    assert "sound" not in [trim["status"] for trim in result.json["trim"]]
    assert (result.now["text"], result.now["mass_g"]) == ("repeat run 3", None)
    assert "Trim" not in result.text


def test_probe_runs_without_phase_locate_what_the_check_left(solved):
    result = solved("verdicts/probes-no-phase")
    assert grams(result.json["trim"][0]) == near(3.9, 112, 0.025)
    assert weights_in(result.now["text"]) == [near(3.9, 112, 0.025)]
    assert result.now["action"] == "add"
    assert result.now["text"].endswith("the weights of run 6 stay on")
    assert weights_in(re.search(r"add [^;]{0,20} in all", result.text)[0]) == [near(18.3, 81)]
    assert "make probe runs" not in result.text


def test_a_job_with_no_run_gives_its_tolerance(solved):
    result = solved("verdicts/tolerance-only")
    (tolerance,) = result.json["tolerances"]
    assert tolerance["permissible_gmm"] == approx(1000 * 6.3 * 80 / (1450 * math.pi / 30))
    assert (tolerance["mass_g"], tolerance["radius_mm"]) == (approx(13.3, abs=0.05), 250)
    assert "3319 g·mm is permissible, which is 13.3 g at 250 mm" in result.text
    assert (result.grade["verdict"], result.grade["proven"]) == ("too-close", False)


def test_the_table_of_jobs_says_where_to_remove_metal(solved, cli, tmp_path):
    (row,) = table_of(cli, "fitting/remove-only", tmp_path)
    heavy_spot_g = 2 * polar(3.4, 116) / (polar(1.8, 42) - polar(3.4, 116))
    assert row["action"] == "remove"
    assert float(row["action_angle_deg"]) == approx(149.2, abs=0.05)
    assert float(row["action_mass_g"]) == approx(abs(heavy_spot_g), rel=1e-3)
    assert "remove 2.01 g at 149.2°" in row["instruction"]
    assert row["instruction"] == solved("fitting/remove-only").now["text"]


def test_the_first_line_says_where_to_slide_the_weights(solved):
    """The readings put the first weight at 231.5°, so either whole degree beside that is right."""
    result = solved("fitting/sliders-headline")
    assert result.now["action"] == "slide"
    assert re.match(r"Now, in plane I: slide 15 g to 23[12]° and 15 g to 328°\.", result.text)
    assert sum(weights_in(result.now["text"])) == near(20, 280)


def test_two_blades_take_what_they_can_and_the_rest_is_named(solved):
    now = solved("fitting/two-blades").now
    blade, hub = weights_in(now["text"])
    assert now["action"] == "add"
    assert blade == approx(SHARED_CORRECTION_G.real, abs=0.05)
    assert hub == approx(1j * SHARED_CORRECTION_G.imag, abs=0.05)
    assert (blade, hub) == (near(3.5, 0, 0.03), near(19.7, 270))
    assert now["text"].endswith("at 270° must still be added by other means")


def test_a_counterweight_is_drilled_where_that_helps_and_the_rest_is_named(solved):
    result = solved("fitting/crank-counterweight")
    drilled, rest = (28.3495 * ounces for ounces in weights_in(result.now["text"]))
    assert result.now["action"] == "remove"
    assert drilled == near(20 * math.cos(math.radians(30)), 130)
    assert rest - drilled == approx(SHARED_CORRECTION_G, abs=0.3)
    assert [hole["angle_deg"] for hole in result.now["drill"]] == [130]
    assert "must still be added" in result.now["text"]
    (warning,) = result.json["warnings"]
    assert warning["code"] == "cannot-fit"
    assert "drill" not in warning["message"]


def test_a_move_to_a_far_target_warns_of_its_couple(solved):
    result = solved("fitting/target-far-away")
    assert result.codes == ["couple-left"]
    assert float(re.search(r"couple of (\S+) g·mm²", result.text)[1]) == approx(1.4e6, rel=0.01)


def test_index_runs_at_unstated_angles_disagree(solved):
    result = solved("fitting/index-120")
    result.assert_not_proven({"calibration": "inspect", "facts-stated": "fact"})
    assert "inconsistent-runs" in result.codes
    assert "`index_deg`" in result.text
    assert result.now["mass_g"] is None


def test_index_runs_at_stated_angles_tell_the_rotor_from_its_arbor(solved):
    turns = [
        (f'readings = ["{r}', f'index_deg = {d}\nreadings = ["{r}')
        for r, d in (("7.52", 120), ("10.8", 240))
    ]
    result = solved("fitting/index-120", stating("stand", 'mark_on = "arbor"'), *turns)
    result.assert_proven("fail")
    assert "inconsistent-runs" not in result.codes
    assert grams(result.json["corrections"][0]) == near(20, 280)
    (arbor,) = result.json["arbor"]
    # The rotor cancels out of the mean of three even turns. The arbor truly has 700 g·mm at 330°,
    # and rounding the readings to whole degrees moves that by up to 25 g·mm.
    mean = (polar(6.56, 101) + polar(7.52, 260) + polar(10.8, 357)) / 3
    expected_gmm = 1500 * mean / (polar(9.56, 63) - polar(6.56, 101))
    assert expected_gmm == approx(polar(700, 330), abs=25)
    assert polar(arbor["unbalance_gmm"], arbor["angle_deg"]) == approx(expected_gmm, rel=0.01)


def test_a_part_of_a_split_that_rounds_to_nothing_is_not_printed(solved):
    result = solved("fitting/zero-weight")
    assert result.now["text"] == "add 0.019 g at 195°"
    assert len(result.now["weights"]) == 1
    assert "0.000 g" not in result.text


def test_equal_hammers_need_nothing_and_leave_no_couple(solved):
    result = solved("fitting/equal-hammers")
    assert (result.now["action"], result.now["text"]) == ("nothing", "nothing to add")
    assert result.json["corrections"][0]["mass_g"] == 0
    assert result.codes == []


def test_equal_hammers_get_no_weight_and_no_angle_in_the_text(solved):
    assert weights_in(solved("fitting/equal-hammers").text) == []
