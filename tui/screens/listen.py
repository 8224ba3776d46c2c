"""Name the columns of a device that only prints numbers, with its lines in view."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.timer import Timer
from textual.widgets import Input

from analysis import InputError
from rig.listen import settings
from rig.listen.listener import rate_warning
from rig.listen.preview import Preview
from rig.listen.settings import Listening
from tui.shell import Text
from tui.widgets.field import Field, all_valid, number
from tui.widgets.leaving import FormPage
from tui.widgets.tick import Tick

_SHOWN_LINES = 30
_ROLE_NAMES = {settings.TACH: "tachometer", settings.TIME: "time", settings.SKIP: "skipped"}


def _baud(text: str) -> int:
    if not (text.strip().isascii() and text.strip().isdigit() and 50 <= int(text) < 1e8):
        raise InputError("Type a rate such as 115200.")
    return int(text)


class ListenScreen(FormPage[bool]):
    """Answers True once the settings are saved, and False once they are forgotten."""

    DEFAULT_CSS = """
    ListenScreen {
        #panes { height: 1fr; }
        #raw, #meaning {
            width: 1fr; height: 1fr; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis;
            border: round $panel-lighten-2; border-title-color: $text-muted;
        }
        #settings { height: auto; padding: 0 1; }
        Field .label { width: 16; }
        Field Input { width: 28; }
        Checkbox { background: transparent; }
        #legend { color: $text-muted; margin-top: 1; }
        #verdict { height: 3; color: $text-success; }
        #verdict.wrong { color: $text-warning; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "save", "Use these settings", priority=True),
        Binding("down", "app.focus_next", "Next field"),
        Binding("up", "app.focus_previous", show=False),
        Binding("f8", "forget", "Forget them"),
    ]

    def __init__(self, port: str) -> None:
        super().__init__()
        self.heading, self._port = f"Listen to {port}", port
        # A replugged device often comes back under another name.
        last = settings.remembered(port) or next(iter(settings.all_remembered()), None)
        baud, rate, columns = str(last.baud if last else self.app.baud), "", ""
        if last is not None:
            rate, columns = f"{last.rate_hz:g}", ",".join(last.columns)
        self._columns = Field(
            "Columns", settings.parse_columns, columns, id="columns", hint="such as vibration,tach"
        )
        self._rate = Field(
            "Lines a second",
            lambda text: settings.check_rate(number(text)),
            rate,
            id="rate",
            hint="as the sketch samples",
        )
        self._baud = Field("Baud rate", _baud, baud, id="baud", hint="as in Serial.begin")
        falling = last is not None and last.edge == "falling"
        self._falling = Tick("The tachometer's falling edge counts", falling)
        self._preview: Preview | None = None
        self._peek_baud = 0
        self._retune: Timer | None = None

    def body(self) -> ComposeResult:
        with Horizontal(id="panes"):
            yield Text(id="raw")
            yield Text(id="meaning")
        with Vertical(id="settings"):
            yield Text(id="verdict")
            yield from (self._columns, self._rate, self._baud, self._falling)
            yield Text(
                "Name each number: tach, time, - to skip it, or any other word for a vibration "
                "sensor. An ending such as _mm, _mm_s or _g gives the sensor's unit.",
                id="legend",
            )

    def on_mount(self) -> None:
        self.query_one("#raw").border_title = "What the device prints"
        self.query_one("#meaning").border_title = "Columns, and their ranges"
        self._tune()
        self.set_interval(0.2, self._tick)

    def on_unmount(self) -> None:
        self._free_port()

    def _free_port(self) -> None:
        if self._preview is not None:
            self._preview.close()

    @on(Input.Changed, "#baud Input")
    def _baud_typed(self) -> None:
        # Opening resets the device, so wait until the typing has ended.
        if self._retune is not None:
            self._retune.stop()
        self._retune = self.set_timer(0.8, self._tune)

    def _tune(self) -> None:
        if self._baud.check() and self._baud.value != self._peek_baud:
            self._free_port()
            self._preview, self._peek_baud = Preview(self._port, self._baud.value), self._baud.value

    def _tick(self) -> None:
        if (preview := self._preview) is None:
            return
        raw = self.query_one("#raw", Text)
        lines = preview.lines[-min(_SHOWN_LINES, max(1, raw.content_size.height)) :]
        raw.show("\n".join(line.decode(errors="replace").expandtabs() for line in lines))
        meaning, misfit = self._meaning(preview)
        self.query_one("#meaning", Text).show(meaning)
        problem = preview.problem or misfit or self._rate_problem(preview)
        arriving = (
            f"{preview.rate_hz:.0f} lines arrive in a second." if preview.rate_hz else "Listening…"
        )
        self.query_one("#verdict", Text).show(problem or arriving)
        self.query_one("#verdict").set_class(bool(problem), "wrong")

    def _meaning(self, preview: Preview) -> tuple[str, str]:
        """A line for each column, and what is wrong with the names."""
        try:
            columns = self._columns.value
        except InputError:
            columns = ()
        try:
            names, misfit = (
                {at: name for name, at in settings.places(columns, preview.labels).items()},
                "",
            )
        except InputError as error:
            names, misfit = {}, str(error) if preview.labels else ""
        lines = []
        for at, (label, (low, high)) in enumerate(
            zip(preview.labels, preview.ranges, strict=False)
        ):
            name = names.get(at, settings.SKIP)
            what = _ROLE_NAMES.get(settings.role(name) or "", name) if names else label or "?"
            lines.append(f"{at + 1} {what:<14} {low:g} to {high:g}")
        return "\n".join(lines), misfit

    def _rate_problem(self, preview: Preview) -> str:
        try:
            warning = rate_warning(self._rate.value, preview.rate_hz)
        except InputError:
            return ""
        return warning.message if warning else ""

    def action_save(self) -> None:
        if not all_valid([self._columns, self._rate, self._baud]):
            return
        if self._preview is not None and (misfit := self._meaning(self._preview)[1]):
            self.app.complain(misfit)
            return
        self._leave(
            Listening(
                port=self._port,
                rate_hz=self._rate.value,
                columns=self._columns.value,
                baud=self._baud.value,
                edge="falling" if self._falling.value else "rising",
            )
        )

    def action_forget(self) -> None:
        self._leave(None)

    def _leave(self, listening: Listening | None) -> None:
        try:
            settings.remember(self._port, listening)
        except InputError as error:
            self.app.complain(error)
            return
        self._free_port()
        self.dismiss(listening is not None)
