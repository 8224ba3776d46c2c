"""Make a run again from its traffic log."""

from pathlib import Path

import msgspec

from analysis import InputError
from rig._coast import RunNote, RunResult, record_coast_down
from rig._errors import MAY_BE_RUNNING
from rig._listener import Listener
from rig._stand import Stand
from rig._traffic import NOTE, Entry, Playback, read_log
from rig._wire import Wire


def replay(path: Path, number: int | None = None) -> RunResult:
    """Runs count from 1; the default is the last."""
    entries = read_log(path)
    starts = _notes(entries, b"run ")
    if not 1 <= (number or len(starts)) <= len(starts):
        raise InputError(f"{path} holds {len(starts)} run(s). Choose one that it holds.")
    start = starts[(number or len(starts)) - 1]
    try:
        note = msgspec.json.decode(entries[start].data.removeprefix(b"run "), type=RunNote)
        opened = _notes(entries[:start], b"open ")[-1]
    except (msgspec.DecodeError, IndexError):
        raise InputError(f"{path}: the # lines before that run are damaged.") from None
    end = next((at for at in _notes(entries, b"open ") if at > start), len(entries))
    port = entries[opened].data.removeprefix(b"open ").decode(errors="replace")
    if note.listening is not None:
        stand: Stand = Listener(Wire(Playback(port, entries[start:end])), note.listening)
    else:
        # The greeting comes from the start of the connection, the rest from the run.
        stand = Stand(Wire(Playback(port, entries[opened:start])))
        stand._wire = Wire(Playback(port, entries[start:end]))
    result = record_coast_down(stand, note.plan)
    # No motor is at stake now.
    message = result.message.replace(MAY_BE_RUNNING, "The stop was not acknowledged.")
    return RunResult(
        outcome=result.outcome,
        recording=result.recording,
        message=message,
        warnings=result.warnings,
    )


def _notes(entries: list[Entry], word: bytes) -> list[int]:
    return [at for at, e in enumerate(entries) if e.mark == NOTE and e.data.startswith(word)]
