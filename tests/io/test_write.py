import os

import pandas as pd
import pytest

from bayesdemog.core import InputError
from bayesdemog.io import read_censuses, write_csv

FRAME = pd.DataFrame({"id": ["007", "Tom\u00e9"], "estimate": [0.045, 2.5]})
WRITTEN = "id,estimate\n007,0.045\nTom\u00e9,2.5\n".encode()


def test_replaces_an_earlier_file_and_keeps_its_mode(tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("old")
    out.chmod(0o640)
    mode = out.stat().st_mode
    write_csv(FRAME, out, inputs=[None, FRAME, tmp_path / "other.csv"])
    assert (out.read_bytes(), out.stat().st_mode, os.listdir(tmp_path)) == (WRITTEN, mode, ["out.csv"])


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_never_over_an_input(file, tmp_path, link):
    source = tmp_path / file("kept")
    if link:
        link(source, "link.csv")
    with pytest.raises(InputError, match="would overwrite the input"):
        write_csv(FRAME, "link.csv" if link else "in.csv", inputs=[source])
    assert source.read_text() == "kept"


@pytest.mark.parametrize(
    ("name", "message"), [("no/out.csv", "no folder"), ("", "a folder"), ("new/", "a folder")]
)
def test_bad_places(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_csv(FRAME, f"{tmp_path}/{name}")


def test_a_failure_leaves_the_earlier_file(file, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_csv(FRAME, file("old"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_csv(FRAME, pipe)
        assert reader.read() == WRITTEN
    assert pipe.is_fifo()


def test_labels_that_a_spreadsheet_would_run_are_guarded_and_come_back(tmp_path):
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=a", "'s-Gravenhage", "-12"]
    rows = pd.DataFrame([(name, age, 1) for name in names for age in (0, 5)], columns=["id", "age", "n"])
    write_csv(rows.astype({"id": "category"}), tmp_path / "out.csv")
    written = pd.read_csv(tmp_path / "out.csv").id.unique().tolist()
    assert written == [f"'{name}" for name in names[:5]] + names[5:]
    assert list(read_censuses(tmp_path / "out.csv", by="id")) == names
