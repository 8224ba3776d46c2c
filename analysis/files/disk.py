"""Reading and writing whole files, with errors that say what to do."""

import codecs
import contextlib
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from analysis.errors import InputError
from analysis.files.windows_names import require_usable

_LARGEST_TEXT = 16 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows answers while another program has the file open: access denied, sharing or lock
# violation.
_HELD = (5, 32, 33)
# A virus scanner or a sync client lets go within these two seconds. A spreadsheet never does.
_HELD_PAUSES_S = (0.02, 0.08, 0.2, 0.7, 1.0)


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        # A device or a pipe may never end.
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is a folder or a device. Name a file.")
        with path.open("rb") as file:
            return file.read(most)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({reason}). Check the name.") from None


def encoding_of(start: bytes) -> str:
    """The encoding of text that begins with these bytes."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > max(len(start[:2000]) // 4, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError as error:
        # One damaged byte does not make the rest another encoding.
        if not start[: error.start].isascii():
            return "utf-8"
        # Cyrillic words consist of high bytes; Western ones have one or two among plain letters.
        words = re.findall(rb"[A-Za-z\xc0-\xff]{2,}", start)
        cyrillic = sum(min(word) >= 0xC0 for word in words)
        western = sum(min(word) < 0xC0 <= max(word) for word in words)
        return "cp1251" if cyrillic > western else "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    """A typed file's text, however Notepad saved it, with plain line ends."""
    data = read_bytes(path, _LARGEST_TEXT + 1)
    if len(data) > _LARGEST_TEXT:
        raise InputError(f"{path}: it is over {_LARGEST_TEXT >> 20} MB. Is this the right file?")
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def write_atomic(path: Path, content: str | bytes) -> None:
    """Replace the file in one step: a crash or a full disk leaves the old one whole.

    A link is followed and stays, and the file keeps its permissions and its owner.
    """
    require_usable(path)
    target = behind_links(path)
    draft = target.parent / f".{target.name}.{os.getpid()}.part"
    try:
        old = _status(target)
        if old and not stat.S_ISREG(old.st_mode):
            raise InputError(f"{path}: this is a folder or a device. Name a file.")
        with draft.open("wb") as file:
            if old:
                _inherit(draft, old)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        _replace_when_free(draft, target)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        remedy = (
            "Close it in the program that has it open, check that it is not read-only, and try again"
            if _is_held(error, path)
            else "Free some space or check the folder"
        )
        raise InputError(f"{path}: cannot be written ({error.strerror}). {remedy}.") from None
    # The new name lasts a power cut only once the folder is synced. Windows cannot do that.
    with contextlib.suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_new(path: Path, content: str | bytes) -> None:
    """As `write_atomic`, under a name that nothing has yet."""
    require_usable(path)
    with writing(path):
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            raise InputError(f"{path} exists already. Choose another name.") from None
    try:
        write_atomic(path, content)
    except InputError:
        path.unlink()
        raise


def behind_links(path: Path) -> Path:
    try:
        return Path(os.path.realpath(path))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: this names no file ({error}). Check the name.") from None


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _inherit(draft: Path, old: os.stat_result) -> None:
    """As far as this user may, and the file system can: a memory stick keeps neither."""
    # A read-only draft could not be cleared away on Windows.
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
        with contextlib.suppress(OSError):
            draft.chmod(stat.S_IMODE(old.st_mode))


@contextlib.contextmanager
def writing(path: Path | str, remedy: str = "Check the folder") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). {remedy}.") from None


def _replace_when_free(draft: Path, path: Path) -> None:
    for pause_s in _HELD_PAUSES_S:
        try:
            draft.replace(path)
            return
        except OSError as error:
            if not _is_held(error, path):
                raise
        time.sleep(pause_s)
    draft.replace(path)


def _is_held(error: OSError, path: Path) -> bool:
    # A folder in the file's place denies access too.
    return getattr(error, "winerror", None) in _HELD and not os.path.isdir(path)  # noqa: PTH112


def data_folder() -> Path:
    """Where the user's jobs, profiles and settings live."""
    if chosen := os.environ.get("ROTORBAL_HOME"):
        return Path(chosen)
    from platformdirs import user_data_path

    return user_data_path("rotorbal", appauthor=False)
