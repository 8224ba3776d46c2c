"""The jobs: listed, searched and exported."""

import sys
import time
from pathlib import Path
from typing import ClassVar

from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import DataTable, Input
from textual.worker import get_current_worker

from analysis.files.job_list import JobLine, job_line, matches, write_jobs
from tui.job_folders import recent_jobs
from tui.shell import Page, Text
from tui.text.jobs import COLUMNS, cells
from tui.text.plain import harmless
from tui.widgets.field import Field, FormDialog, required

_WIDTHS = (10, 17, 12, 13, 16)
# The table holds this many rows beyond the cursor. Thousands would make every key slow.
_ROWS_AHEAD = 200
# Lines go to the screen together, this often.
_BATCH_S = 0.15


class ExportDialog(FormDialog[Path]):
    button = "Write the table"

    def __init__(self, count: int) -> None:
        super().__init__()
        self.heading = f"Export {count} job{'s' * (count != 1)} as CSV, with a row for each plane"
        self._file = Field("File", required, "jobs.csv", id="file", hint=f"in {Path.cwd()}")

    def fields(self) -> ComposeResult:
        yield self._file

    def answer(self) -> Path:
        return Path(self._file.value.strip('"')).expanduser().absolute()


class JobListScreen(Page[Path]):
    """Its answer is the job to open."""

    heading = "Jobs"
    DEFAULT_CSS = """
    JobListScreen Input { background: $panel; margin: 1 1 0 1; }
    JobListScreen DataTable { height: 1fr; margin-top: 1; }
    JobListScreen #count { padding: 0 1; color: $text-muted; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", priority=True),
        Binding("down", "move(1)", "Next", priority=True),
        Binding("up", "move(-1)", show=False, priority=True),
        Binding("pagedown", "move(15)", show=False, priority=True),
        Binding("pageup", "move(-15)", show=False, priority=True),
        Binding("end", f"move({sys.maxsize})", show=False, priority=True),
        Binding("home", f"move({-sys.maxsize})", show=False, priority=True),
        Binding("ctrl+e", "export", "Export as CSV", priority=True),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._files = recent_jobs()
        self._lines: list[JobLine] = []
        self._found: list[JobLine] = []
        self._search = Input(placeholder="Search: serial, customer, date, fail…", compact=True)
        self._table: DataTable[Content] = DataTable(cursor_type="row")

    def body(self) -> ComposeResult:
        yield from (self._search, self._table, Text(id="count"))

    def on_mount(self) -> None:
        for label, width in zip(COLUMNS, _WIDTHS, strict=True):
            self._table.add_column(label, width=width)
        self._list()
        self._read()

    @work(thread=True)
    def _read(self) -> None:
        worker, batch, due_s = get_current_worker(), [], 0.0
        for file in self._files:
            batch.append(job_line(file))
            if worker.is_cancelled:
                return
            if time.monotonic() >= due_s or file is self._files[-1]:
                self.app.call_from_thread(self._add, batch)
                batch, due_s = [], time.monotonic() + _BATCH_S

    def _add(self, lines: list[JobLine]) -> None:
        self._lines += lines
        self._show(lines)

    @on(Input.Changed)
    def _list(self) -> None:
        self._table.clear()
        self._found = []
        self._show(self._lines)

    def _show(self, lines: list[JobLine]) -> None:
        words = self._search.value.split()
        self._found += [line for line in lines if matches(line, words)]
        self._fill()
        waiting = len(self._files) - len(self._lines)
        count = f"{len(self._found)} of {len(self._files)} jobs"
        for label in self.query("#count").results(Text):
            label.show(count + f"; {waiting} still to come" * bool(waiting))
        self.refresh_bindings()

    @on(DataTable.RowHighlighted)
    def _fill(self) -> None:
        self._fill_to(self._table.cursor_row)

    def _fill_to(self, row: int) -> None:
        for line in self._found[self._table.row_count : row + _ROWS_AHEAD]:
            self._table.add_row(*(Content(harmless(cell)) for cell in cells(line)))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "export":
            return bool(self._found) and len(self._lines) == len(self._files)
        return action not in ("open", "move") or bool(self._found)

    def action_move(self, by: int) -> None:
        row = min(max(0, self._table.cursor_row + by), len(self._found) - 1)
        self._fill_to(row)
        self._table.move_cursor(row=row)

    @on(DataTable.RowSelected)
    def action_open(self) -> None:
        self.dismiss(Path(self._found[self._table.cursor_row].file))

    @work(exclusive=True, group="export")
    async def action_export(self) -> None:
        if path := await self.app.push_screen_wait(ExportDialog(len(self._found))):
            with self.app.complaining():
                write_jobs(path, self._found)
                self.notify(harmless(f"Wrote {path}"), timeout=10, markup=False)
