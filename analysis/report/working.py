"""The working, with the numbers put in, so that a reader can follow it by hand."""

from analysis.quantities import degrees, degrees_within, figure, gram_mm, millimetres, per_gram_mm
from analysis.report.summary import usable
from analysis.report.verdict_rows import shown_planes
from analysis.report.wording import gmm_text
from analysis.rotor import Job, Solution
from analysis.rotor.correction import Textbook
from analysis.rotor.job import FOUR_W_N
from analysis.rotor.judge.values import Grade
from analysis.rotor.solution import Amount, SetupResult, corrected_gmm, plane_result, unspun_gmm
from analysis.rotor.words.figures import at_text
from analysis.signals.reading import Reading
from analysis.vectors import angle_of, vector
from analysis.workshop import terms


def working(job: Job, solution: Solution, setup: SetupResult) -> list[tuple[str, list[str]]]:
    if setup.suspect_runs or job.stand.readout:
        return []
    parts = []
    corrections = [c for c in usable(solution) if c.plane in setup.planes]
    if (book := setup.textbook) is not None:
        source = ", from the resonance amplitudes" if setup.frame else ""
        work = plane_result(solution, setup.planes[0]).work
        lines = _three_run(book) + _against_the_answer(book, work.as_found if work else None)
        parts.append((f"The three-run formulas{source}", lines))
    lines, per_unit = [], terms().unit("gmm").size
    scale = setup.peak_per_reading or 1.0
    made_gmm = [corrected_gmm(solution, job.plane(name)) for name in setup.planes]
    if setup.before:
        mirrored = setup.angles == "with-rotation"
        for sensor, (now, row) in enumerate(zip(setup.before, setup.influence, strict=True), 1):
            # The working starts from the rotor as it came, before anything was fixed or drilled.
            first = now.vector.conjugate() if mirrored else now.vector
            first -= sum(h.vector * load_gmm for h, load_gmm in zip(row, made_gmm, strict=True))
            before = Reading(amplitude=scale * abs(first), phase_deg=angle_of(first))
            effects = " + ".join(
                f"{_polar(h, scale=scale * per_unit)} · W({name})"
                for h, name in zip(row, setup.planes, strict=True)
            )
            after = scale * setup.after[sensor - 1].amplitude
            left = figure(after) if after > 1e-6 * before.amplitude else "0"
            lines.append(f"sensor {sensor}: {_polar(before)} + {effects}  →  {left}")
        title = f"V0 + H·W, made least ({setup.optimum}), with phases counted as the dial is"
    elif len(setup.planes) > 1:
        title = "Least squares over all runs"
        lines.append("A = |V0 + H·W| for each sensor, which gives the phases of H against V0")
    else:
        constant = scale * setup.influence[setup.sensor - 1][0].amplitude
        title = (
            "The size, from the known stand constant"
            if setup.from_known
            else "Least squares over all runs"
        )
        lines.append(f"A = C·|U + T|, with C = {per_gram_mm(constant, digits=4)}")
    if any(unspun_gmm(solution, name) for name in setup.planes):
        lines.append("The unbalance is as in service: with the masses added, and less the arbor's.")
    lines += [
        f"W({name}) has {gram_mm(abs(load_gmm), 4)} ∠ {degrees(angle_of(load_gmm))} made for good"
        for name, load_gmm in zip(setup.planes, made_gmm, strict=True)
        if load_gmm
    ]
    for c in corrections:
        size = gmm_text(c.unbalance_gmm, c.uncertainty_gmm)
        further = " further" if made_gmm[setup.planes.index(c.plane)] else ""
        lines.append(
            f"W({c.plane}){further} = {size} ∠ {degrees_within(c.angle_deg, c.uncertainty_deg)};  "
            f"{size} / {millimetres(c.radius_mm)} = "
            f"{at_text(c.plane, c.mass_g, c.angle_deg, c.uncertainty_g)}"
        )
    parts.append((title, lines))
    if setup is solution.setups[-1] and solution.grade:
        parts += _permissible(solution.grade)
    return parts


def _permissible(grade: Grade) -> list[tuple[str, list[str]]]:
    if not (grade.grade and (whole_gmm := grade.permissible_gmm)):
        return []
    mass, rpm, title = f"{grade.mass_kg:g}", f"{grade.service_rpm:g}", "ISO 21940-11"
    formula = f"1000·G·m/ω = 1000 · {grade.grade:g} · {mass} / ({rpm}·π/30)"
    if grade.standard == FOUR_W_N:
        formula, title = f"6350·W/N = 6350 · {mass} / {rpm}", FOUR_W_N
    shares = [(f"bearing at {millimetres(b.at_mm)}", b.permissible_gmm) for b in grade.bearings]
    shares += [(f"plane {p.plane}", p.permissible_gmm) for p in shown_planes(grade)]
    lines = [f"{where}: {gmm / whole_gmm:.0%} of it, {gram_mm(gmm, 4)}" for where, gmm in shares]
    # The formula is metric whatever is shown.
    sizes = " = ".join(dict.fromkeys([f"{figure(whole_gmm, 4)} g·mm", gram_mm(whole_gmm, 4)]))
    return [(f"Permissible unbalance by {title}", [f"U = {formula} = {sizes}", *lines])]


def _polar(reading: Reading, scale: float = 1.0) -> str:
    angle_deg = reading.phase_deg or 0.0
    return f"{figure(scale * reading.amplitude, 4)} ∠ {degrees(angle_deg)}"


def _three_run(book: Textbook) -> list[str]:
    a1, a2, a3, at = (figure(value, 4) for value in (book.a1, book.a2, book.a3, book.at))
    constant = figure(book.stand_constant * terms().unit("gmm").size, 4)
    start, alpha = degrees(book.trial_deg), f"{book.alpha_deg:.1f}°"
    either = [degrees((book.trial_deg + sign * book.alpha_deg) % 360) for sign in (1, -1)]
    side = "The three amplitudes cannot tell which."
    if book.angle_deg is not None:
        side = f"The phases or a further run show the side: {degrees(book.angle_deg)}."
    return [
        f"At = √((A2² + A3² − 2·A1²)/2) = √(({a2}² + {a3}² − 2·{a1}²)/2) = {at}",
        f"C = At/(m·r) = {at} / {gram_mm(book.at / book.stand_constant, 4)} = {constant}",
        f"U = A1/C = {a1} / {constant} = {gram_mm(book.unbalance_gmm, 4)}",
        f"α = ±arccos((A1² + At² − A2²)/(2·A1·At)) = ±arccos(({a1}² + {at}² − "
        f"{a2}²)/(2·{a1}·{at})) = ±{alpha}",
        f"The correction lies α from the trial weight's first place: {start} ± {alpha} = "
        f"{either[0]} or {either[1]}. {side}",
    ]


def _against_the_answer(book: Textbook, as_found: Amount | None) -> list[str]:
    """Return a caution, if a reader who followed the formulas would miss the answer."""
    if as_found is None or as_found.angle_deg is None or book.angle_deg is None:
        return []
    place_deg = (as_found.angle_deg + 180) % 360
    miss_gmm = vector(book.unbalance_gmm, book.angle_deg) - vector(
        as_found.unbalance_gmm, place_deg
    )
    if abs(miss_gmm) <= as_found.uncertainty_gmm:
        return []
    return [
        "Do not correct by these formulas. They magnify small errors of the amplitudes, most of all "
        "with a light trial weight, or with α near 0° or 180°. All that was measured gives "
        f"{gram_mm(as_found.unbalance_gmm, 4)} at {degrees(place_deg)}."
    ]
