import os

import pytest

import railswitch_exact as rs
from railswitch_exact import InputError, storage
from railswitch_exact.reading.decoding import read_toml

TEXT = 'note = "η"\ngaps = [1]\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_endings(tmp_path, encoding, newline):
    path = tmp_path / "file.toml"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_toml(path) == {"note": "η", "gaps": [1]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('a = 1\nb = "é"'.encode("cp1252"), "line 2 .* UTF-8"),
        ("a = “x”".encode(), "straight quotes"),
        (b"a = [1/3]", "in quotes"),
        (b"a = " + b"[" * 5000, "nested"),
    ],
    ids=range(4),
)
def test_unreadable_files_name_the_cause(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_toml(tmp_path / "file")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "file"
    storage.write(path, "old", overwrite=False)
    with pytest.raises(InputError, match="exists"):
        storage.write(path, "new", overwrite=False)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        storage.write(path, "new", overwrite=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_overwriting_keeps_links_and_modes(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    storage.write(link, "new", overwrite=True)
    assert link.is_symlink() and real.read_text() == "new" and real.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reading = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    storage.write(pipe, "text", overwrite=True)
    assert os.read(reading, 9) == b"text" and pipe.is_fifo()
    os.close(reading)


def test_what_could_not_be_read_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr("railswitch_exact.limits.FILE_BYTES", 100)
    with pytest.raises(InputError, match="could not be read"):
        rs.save_model(rs.Realization([1, 6] * 20), tmp_path / "model.toml")
    assert not list(tmp_path.iterdir())
