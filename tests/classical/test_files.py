import os

import numpy as np
import pytest

from classical import InputError
from classical.cache import cached
from classical.files import write_atomically


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_cache_makes_once_and_survives_damage_and_an_unwritable_folder(tmp_path, monkeypatch):
    calls = []

    def lookup():
        return cached("test-1", 3, lambda: calls.append(1) or {"x": np.arange(3)})["x"].tolist()

    monkeypatch.setenv("UNFOLDRX_CACHE_DIR", str(tmp_path))
    assert (lookup(), lookup(), len(calls)) == ([0, 1, 2], [0, 1, 2], 1)
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes()[:50])
    assert (lookup(), len(calls)) == ([0, 1, 2], 2)
    monkeypatch.setenv("UNFOLDRX_CACHE_DIR", str(stored / "below a file"))
    assert lookup() == [0, 1, 2]
