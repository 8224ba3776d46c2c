"""A stand's proof and a rotor's residual check as labelled lines."""

from analysis.quantities import figure, gram_mm, grams, position_within, with_doubt_gmm
from analysis.report.wording import VERDICTS
from analysis.rotor.correction import UMAR_PLACES, UMAR_SPREAD_PERCENT, ResidualCheck
from analysis.rotor.profile import Proof, spread_percent
from analysis.vectors import angle_doubt_deg


def proof_text(proof: Proof | None) -> str:
    if proof is None:
        return "never"
    return f"{proof.date[:10]}: {VERDICTS['pass' if proof.passed else 'fail']}"


def proof_rows(proof: Proof) -> list[tuple[str, str]]:
    size_only = "" if proof.phased else ", of the size alone: there is no phase"
    return [
        ("Repeatability", f"{figure(proof.repeatability_percent, 2)}% (one standard deviation)"),
        (
            "Umar",
            f"{gram_mm(proof.umar_gmm, 2)} reached, {gram_mm(proof.claimed_umar_gmm, 3)} claimed",
        ),
        *(
            (
                f"  in plane {plane.plane}",
                f"{gram_mm(plane.test_gmm, 3)} reads within {spread_percent(plane):.1f}% of the mean "
                f"({UMAR_SPREAD_PERCENT:g}% allowed)",
            )
            for plane in proof.planes
        ),
        (
            "Reduction ratio",
            f"{proof.reduction_percent:.1f}% at worst, "
            f"{proof.claimed_reduction_percent:g}% claimed{size_only}",
        ),
    ]


def residual_rows(check: ResidualCheck, *, as_spun: bool) -> list[tuple[str, str]]:
    """`as_spun` if the stand feels an arbor too, or misses a mass that comes in service."""
    text = (
        f"{gram_mm(check.test_gmm, 3)} at {check.places} places reads up to "
        f"{check.spread_percent:.1f}% from the mean"
    )
    if check.places >= UMAR_PLACES:
        spread = "within" if check.within_umar_limit else "over"
        text += f": {spread} the {UMAR_SPREAD_PERCENT:g}% of a Umar test"
    if check.closure_percent is not None:
        text += f"; the first place read {check.closure_percent:+.1f}% when repeated"
    doubt_deg = angle_doubt_deg(check.residual_gmm, check.uncertainty_gmm)
    place = f" at {position_within(check.angle_deg, doubt_deg, check.plane)}" * (doubt_deg < 180)
    unsure = "" if check.size_settled else ", if that is less than the test weight"
    size = with_doubt_gmm(check.residual_gmm, check.uncertainty_gmm)
    return [
        ("Test weight", text),
        ("It finds", f"{grams(check.residual_g, 2)}{place} ({size}){' as spun' * as_spun}{unsure}"),
    ]
