"""Tell a log's form by its first bytes, whatever its name, and read it."""

import re
import warnings
import zipfile
from pathlib import Path

from analysis.files.disk import encoding_of, read_bytes
from analysis.files.logs.arrays import PICKLED, read_npy, read_npz
from analysis.files.logs.json_log import read_json, starts_as_json
from analysis.files.logs.sheet import LARGEST_FILE, Refusal, Sheet
from analysis.files.logs.text.cells import Decimal
from analysis.files.logs.text.table import read_table
from analysis.files.logs.typed_files import refuse_typed_file

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook. Save it as .xlsx or CSV",
    b"MATLAB 7.3": "a MATLAB 7.3 file. Save it again with `save -v7`",
    b"\x89HDF": "an HDF5 file. Export it as CSV or .npz",
    b"\x1f\x8b": "a compressed file. Unpack it first",
    b"fLaC": "compressed sound. Save it as WAV",
    b"OggS": "compressed sound. Save it as WAV",
    b"ID3": "compressed sound. Save it as WAV",
    b"TDSh": "the index of a TDMS file. Name the .tdms file itself",
}
# A typed file shows what it is within this many bytes.
_TYPED_WITHIN = 1 << 15


def read_sheets(path: Path, decimal: Decimal | None) -> list[Sheet]:
    start = read_bytes(path, 1 << 18)
    size = path.stat().st_size
    if size > LARGEST_FILE:
        raise Refusal(f"it is over {LARGEST_FILE >> 30} GB. Split it into shorter logs.")
    for magic, what in _NOT_READ.items():
        if start.startswith(magic):
            raise Refusal(f"it is {what}.")
    if re.match(rb"\x80[\x02-\x05]", start):
        raise Refusal(PICKLED)
    try:
        # Each reader checks for itself what its library would warn of.
        with warnings.catch_warnings(action="ignore"):
            sheets = _read(path, start, size, decimal)
    except Refusal:
        raise
    except MemoryError:
        raise Refusal("it does not fit into memory. Split it into shorter logs.") from None
    except Exception as error:
        # The libraries answer a damaged file with every kind of exception, in words for programmers.
        raise Refusal("it is damaged or cut short. Save it again, or export it as CSV.") from error
    if not sheets:
        raise Refusal("it holds no samples. A log has at least 16 of them in a column or an array.")
    return sheets


def _read(path: Path, start: bytes, size: int, decimal: Decimal | None) -> list[Sheet]:
    encoding = encoding_of(start.rstrip(b"\0"))
    text = start[:2000].decode(encoding, "replace").rstrip("\0")
    uff = re.match(r"\s*-1 *[\r\n]+ +\d+b?\b", text) and re.search(rb"\n {4}58[b\s]", start)
    if uff or start.startswith(b"TDSm") or text.startswith("LabVIEW Measurement"):
        from analysis.files.logs import lab

        if uff:
            return lab.read_uff(path)
        return lab.read_tdms(path) if start.startswith(b"TDSm") else lab.read_lvm(path)
    old_mat = path.suffix.lower() == ".mat" and 0 in start[:4]
    new_mat = start.startswith(b"MATLAB 5") and start[126:128] in (b"IM", b"MI")
    if old_mat or new_mat:
        from analysis.files.logs.matlab import read_mat

        return read_mat(path, version_4=not new_mat)
    if start.startswith((b"RIFF", b"RIFX", b"RF64")):
        from analysis.files.logs.wav import read_wav

        return read_wav(path)
    if start.startswith(b"\x93NUMPY"):
        return read_npy(path)
    if start.startswith(b"PK\3\4"):
        return _read_archive(path, decimal)
    if starts_as_json(start.decode(encoding, "replace")) and (sheets := read_json(path, encoding)):
        return sheets
    refuse_typed_file(path, start[:_TYPED_WITHIN].decode(encoding, "replace"))
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > max(30, len(text) // 25):
        raise Refusal("it is no form of log that rotorbal knows. Export it as CSV or WAV.")
    with path.open(encoding=encoding, errors="replace") as stream:
        width = 2 if "16" in encoding else 4 if "32" in encoding else 1
        return [read_table(stream, size // width, decimal)]


def _read_archive(path: Path, decimal: Decimal | None) -> list[Sheet]:
    from analysis.files.logs.excel import read_workbook

    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    if "xl/workbook.xml" in names:
        return read_workbook(path, decimal)
    if names and all(name.endswith(".npy") for name in names):
        return read_npz(path)
    raise Refusal("it is an archive or a spreadsheet other than .xlsx. Unpack it, or save as CSV.")
