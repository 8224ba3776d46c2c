"""The questions that start the next rotor of a series, and the proving of a stand."""

from typing import ClassVar

from msgspec.structs import replace
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from analysis.quantities import grams
from analysis.rotor import Job
from analysis.rotor.correction import TEST_PER_UMAR
from analysis.rotor.job import Proving, terms_of
from analysis.rotor.record import record_of
from analysis.workshop import shown_in
from calibration.series import following, job_with_serial, latest_job, next_rotor, proving_job
from tui.job_folders import jobs_folder
from tui.shell import Dialog, Shell, Text, section
from tui.text.profiles import conditions
from tui.widgets.buttons import primary
from tui.widgets.field import Field, FormDialog, positive, required

# A first claim: the test weight is then a fifth of the trial weight.
_UMAR_PER_TRIAL = 0.02


class UsedSerialDialog(Dialog[bool]):
    """Not Y or Enter, which a second press of the same key could give."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a,A", "dismiss(True)", show=False),
        Binding("enter", "dismiss", show=False),
    ]

    def __init__(self, earlier: Job) -> None:
        super().__init__()
        self._record = record_of(earlier)
        self.heading = f"The serial number {self._record.serial} has been used before"

    def body(self) -> ComposeResult:
        record = self._record
        day = (record.last_run or "no run yet")[:10]
        rows = [("Rotor", record.rotor), ("Customer", record.customer), ("Last run", day)]
        yield from section("", [row for row in rows if row[1]])
        yield primary("A  It is that rotor again", "dismiss(True)")
        yield primary("Enter  Go back, and type another", "dismiss")


async def serial_is_wanted(app: Shell, job: Job) -> bool:
    """Return False if an earlier job has this serial number, and the operator takes it back."""
    earlier = job_with_serial(job.rotor.serial, jobs_folder())
    return earlier is None or bool(await app.push_screen_wait(UsedSerialDialog(earlier)))


class NextRotorDialog(FormDialog[Job]):
    button = "Start: the set-up is still this"

    def __init__(self, name: str, first_serial: str = "") -> None:
        super().__init__()
        self._series, job = name, next_rotor(name, "", jobs_folder())
        assert job.profile is not None
        self._profile, self.terms = job.profile, terms_of(job)
        latest = latest_job(job.profile, jobs_folder())
        whose = f" for {job.rotor.customer}" * bool(job.rotor.customer)
        self.heading = f"Next rotor: {job.rotor.name or name}{whose}"
        last = latest.rotor.serial if latest else first_serial
        hint = f"the last was {last}" if last else ""
        self._serial = Field("Serial number", required, following(last), id="serial", hint=hint)
        hint = "as last time: is that you?" if job.operator else "optional"
        self._operator = Field("Operator", str.strip, job.operator, id="operator", hint=hint)

    def fields(self) -> ComposeResult:
        yield from section("", conditions(self._profile))
        yield from (self._serial, self._operator)

    def answer(self) -> Job:
        job = next_rotor(self._series, self._serial.value, jobs_folder())
        return replace(job, operator=self._operator.value)

    @work(exclusive=True)
    async def give(self, answer: Job) -> None:
        if await serial_is_wanted(self.app, answer):
            self.dismiss(answer)


class ProvingDialog(FormDialog[Job]):
    button = "Start: the set-up is still this"

    def __init__(self, name: str) -> None:
        super().__init__()
        self._series, job = name, next_rotor(name, "", jobs_folder())
        assert job.profile is not None
        self._profile, self._plane, self.terms = job.profile, job.planes[0], terms_of(job)
        self.heading = f"Prove the stand with profile {name}"
        proof, plane = job.profile.proof, job.planes[0]
        size = self.terms.unit("gmm").size
        first_gmm = _UMAR_PER_TRIAL * (plane.trial_mass_g or 10) * plane.radius_mm
        umar_gmm = proof.claimed_umar_gmm if proof else size * float(f"{first_gmm / size:.2g}")
        self._umar = Field("Umar claimed", positive, umar_gmm, id="umar", unit="gmm")
        claimed = proof.claimed_reduction_percent if proof else 95.0
        hint = "what one correction removes"
        self._ratio = Field(
            "Reduction ratio", positive, claimed, id="ratio", unit="percent", hint=hint
        )

    def fields(self) -> ComposeResult:
        yield Text(
            "You balance a rotor of this type. Then each mounting takes twelve runs with a test "
            "weight and eight with the trial weight.",
            classes="scope",
        )
        yield from section("", conditions(self._profile))
        yield from (self._umar, self._ratio)

    def on_input_changed(self) -> None:
        if self._umar.check():
            with shown_in(self.terms):
                mass = grams(TEST_PER_UMAR * self._umar.value / self._plane.radius_mm, 2)
            self._umar.hint(f"takes a test weight of {mass}")

    def answer(self) -> Job:
        claim = Proving(umar_gmm=self._umar.value, reduction_percent=self._ratio.value)
        return proving_job(self._series, claim, jobs_folder())
