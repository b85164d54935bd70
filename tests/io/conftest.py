import warnings

import pytest

from bayesdemog.io import InputNote


@pytest.fixture(autouse=True)
def _no_unexpected_notes():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputNote)
        yield


@pytest.fixture
def file(tmp_path, monkeypatch):
    """Write a file and give its name. In text, " / " ends a row."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="in.csv"):
        data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
        (tmp_path / name).write_bytes(data)
        return name

    return write
