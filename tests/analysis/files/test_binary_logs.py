import datetime
import pickle
import sys
import wave

import numpy as np
import pytest

from tests.models.logs import assert_steady, steady

TIME, WAVE, TACH = steady()
TABLE = np.column_stack([TIME, WAVE, TACH])


def write_wav(path, width):
    frames = np.round(np.column_stack([WAVE, 0.8 * TACH]) * 2 ** (8 * width - 1)).astype("<i4")
    frames += 128 * (width == 1)
    with wave.open(str(path), "wb") as file:
        file.setparams((2, width, 1000, 0, "NONE", ""))
        file.writeframes(frames.view("u1").reshape(-1, 4)[:, :width].tobytes())


def write_mat(path, **variables):
    from scipy.io import savemat

    savemat(path, variables, appendmat=False, do_compression=True)


def write_numpy(path, save, *array, **arrays):
    with path.open("wb") as file:
        save(file, *array, **arrays)


def write_xlsx(path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Notes on run", 3])
    page = book.create_sheet("Run")
    for row in (["Fan 12"], [], [None, "Time", "Probe (mm)", "Tach"]):
        page.append(row)
    for t, v, p in TABLE.tolist():
        page.append([None, datetime.datetime(2024, 1, 31) + datetime.timedelta(seconds=t), v, p])
    book.save(path)


def write_tdms(path):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(path) as file:
        file.write_segment(
            [
                nptdms.ChannelObject(
                    "Run", "ai0", WAVE, {"wf_increment": 1e-3, "unit_string": "g"}
                ),
                nptdms.ChannelObject("Run", "ai1", TACH, {"wf_increment": 1e-3}),
            ]
        )


def write_lvm(path, blocks=1):
    pytest.importorskip("lvm_read")
    text = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n"
    text += "***End_of_Header***\t\n"
    for block in np.split(TABLE, blocks):
        text += (
            f"\t\nChannels\t2\t\t\nTime\t09:00:0{block[0, 0]}\t09:00:00\t\nY_Unit_Label\tg\tV\t\nX0\t0\t0\t\n"
            "Delta_X\t0.001\t0.001\t\n***End_of_Header***\t\t\t\nX_Value\tProbe\tTach\tComment\n"
        )
        text += "".join(f"\t{v:.5f}\t{p}\n" for _, v, p in block)
    path.write_text(text.replace(".", ","))


def write_uff(path):
    pyuff = pytest.importorskip("pyuff")
    common = {"type": 58, "func_type": 1, "abscissa_spacing": 1, "x": TIME, "binary": 0}
    common |= {
        "rsp_node": 1,
        "rsp_dir": 1,
        "ref_node": 1,
        "ref_dir": 1,
        "orddenom_spec_data_type": 0,
    }
    sets = [common | {"id1": "Probe", "data": WAVE}, common | {"id1": "Tacho", "data": TACH}]
    pyuff.UFF(str(path)).write_sets(sets, "add")


NAMED = np.rec.fromarrays([TIME, WAVE, TACH], names="time_s,vibration_mm,tach")
WRITERS = {
    "wav 8": lambda path: write_wav(path, 1),
    "wav 16": lambda path: write_wav(path, 2),
    "wav 24": lambda path: write_wav(path, 3),
    "mat matrix": lambda path: write_mat(path, data=TABLE),
    "mat vectors": lambda path: write_mat(path, Fs=1000, x=WAVE, key=TACH, note="fan"),
    "mat struct": lambda path: write_mat(path, run={"t": TIME, "data": TABLE[:, 1:]}),
    "npy": lambda path: write_numpy(path, np.save, TABLE.T),
    "npy with names": lambda path: write_numpy(path, np.save, NAMED),
    "npz": lambda path: write_numpy(path, np.savez_compressed, fs=1000, x=WAVE, tach=TACH > 0),
    "xlsx": write_xlsx,
    "tdms": write_tdms,
    "lvm": write_lvm,
    "lvm in blocks": lambda path: write_lvm(path, 3),
    "uff": write_uff,
}


@pytest.mark.parametrize("form", WRITERS)
def test_every_form_gives_the_clean_answer(cli, tmp_path, form):
    WRITERS[form](tmp_path / "log")
    assert_steady(cli("inspect", tmp_path / "log", "--json").json)


@pytest.mark.parametrize("form", ["wav 16", "mat matrix", "npy", "npz", "xlsx", "tdms", "uff"])
def test_a_file_that_is_cut_short_is_refused_or_said(cli, tmp_path, form):
    WRITERS[form](path := tmp_path / "log")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 8 * 6])
    outcome = cli("inspect", path)
    assert (outcome.status == 2 and outcome.err.count("\n") == 1) or "cut-short" in outcome.out


def test_each_cell_is_a_record(cli, tmp_path):
    cells = np.empty(3, dtype=object)
    cells[:] = [TABLE, TABLE * [1, 2, 1], np.empty((1, 0))]
    write_mat(path := tmp_path / "runs.mat", runs=cells)
    first, second = cli("inspect", path, "--json").json
    assert_steady(first)
    assert_steady(second, scale=2)
    assert cli("inspect", second["file"], "--json").json == second
    assert cli("inspect", path, "--part", "runs{2}", "--json").json == second
    assert "1 runs{1}, 2 runs{2}" in cli("inspect", path, "--part", 3).err


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(cli, tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")] * 20, dtype=object)
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "b.npz", x=trap)
    (tmp_path / "c.npy").write_bytes(pickle.dumps(trap))
    for name in ("a.npy", "b.npz", "c.npy"):
        assert "pickle" in cli("inspect", tmp_path / name).err
    write_lvm(tmp_path / "d.lvm")
    (tmp_path / "d.lvm.pkl").write_bytes(pickle.dumps(trap))
    assert_steady(cli("inspect", tmp_path / "d.lvm", "--json").json)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("form", "module"), [("tdms", "nptdms"), ("lvm", "lvm_read"), ("uff", "pyuff")]
)
def test_a_missing_library_names_the_extra(cli, tmp_path, monkeypatch, form, module):
    WRITERS[form](tmp_path / "log")
    monkeypatch.setitem(sys.modules, module, None)
    assert "rotorbal[lab]" in cli("inspect", tmp_path / "log").err
