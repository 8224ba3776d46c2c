"""What the record of a stand's proving says."""

import datetime

from analysis.report.blocks import SIMULATED, Document, ReportBlock, facts, signature
from analysis.report.plots.circles import proof_figure
from analysis.report.standard_tests import proof_rows, proof_text
from analysis.rotor.profile import Profile, Proof


def proof_blocks(proof: Proof) -> list[ReportBlock]:
    caption = (
        "Above: what the test weight read at each place, and the band allowed. Below: what one "
        "correction would leave of the known weight, and the most that the claim allows."
    )
    return [
        ReportBlock("good" if proof.passed else "alert", f"Proved on {proof_text(proof)}."),
        *(ReportBlock("text", fault) for fault in proof.faults),
        *facts(proof_rows(proof)),
        ReportBlock("figure", caption, figure=proof_figure(proof)),
    ]


def compose_proof(profile: Profile, proof: Proof) -> Document:
    about = [
        ("Stand", profile.stand),
        ("Rotor type", profile.rotor_type),
        ("Stand profile", f"{profile.name}, of {profile.date}"),
    ]
    blocks = [SIMULATED] * profile.simulated + facts([row for row in about if row[1]])
    return Document(
        "Proving of a balancing stand" + " (simulated)" * profile.simulated,
        f"{profile.stand or profile.name} · printed {datetime.date.today()}",
        [*blocks, *proof_blocks(proof), signature()],
    )
