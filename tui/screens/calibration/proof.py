"""How a stand did in its proving."""

from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll

from analysis.report.standard_tests import proof_rows, proof_text
from analysis.report.write import write_proof
from analysis.rotor.correction import UMAR_SPREAD_PERCENT
from analysis.rotor.profile import Profile, Proof
from analysis.workshop import Terms, shown_in
from tui.shell import Page, Text, section
from tui.widgets.dial import ReadingsDial


class ProofScreen(Page[None]):
    DEFAULT_CSS = """
    ProofScreen VerticalScroll { height: auto; max-height: 9; padding: 0 1; }
    ProofScreen #dials { height: 1fr; }
    ProofScreen ReadingsDial { height: 1fr; }
    ProofScreen .legend { text-align: center; color: $text-muted; }
    ProofScreen .passed { color: $text-success; text-style: bold; }
    ProofScreen .failed { color: $text-error; text-style: bold; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("h", "report('html')", "HTML record"),
        Binding("p", "report('pdf')", "PDF"),
    ]

    def __init__(
        self, profile: Profile, proof: Proof, terms: Terms, folder: Path, kept: bool
    ) -> None:
        super().__init__()
        self._profile, self._proof, self.terms = profile, proof, terms
        self._folder, self._kept = folder, kept
        self.heading = f"Proving {profile.name}" + " · simulated" * profile.simulated

    def body(self) -> ComposeResult:
        proof = self._proof
        kept = (
            f"Profile {self._profile.name} keeps it." if self._kept else "It is not in the profile."
        )
        with VerticalScroll():
            verdict = "passed" if proof.passed else "failed"
            yield Text(f"Proved on {proof_text(proof)}. {kept}", classes=verdict)
            yield from section("", proof_rows(proof))
            yield from (Text(fault, classes="failed") for fault in proof.faults)
        with Horizontal(id="dials"):
            for plane in proof.planes:
                with Vertical():
                    yield ReadingsDial(
                        plane.plane, plane.places_deg, plane.shown_gmm, UMAR_SPREAD_PERCENT
                    )
                    yield Text(
                        f"Plane {plane.plane}: readings, and ±{UMAR_SPREAD_PERCENT:g}%",
                        classes="legend",
                    )

    @work(thread=True, exclusive=True)
    def action_report(self, ending: str) -> None:
        out = self._folder / f"proof.{ending}"
        with self.app.complaining(), shown_in(self.terms):
            self.app.wrote(out, write_proof(out, self._profile, self._proof))
