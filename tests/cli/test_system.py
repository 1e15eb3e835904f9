"""What the operating system refuses is an error of one line, and never looks like a verdict."""

import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")


def run(line, **options):
    command = [sys.executable, "-m", "railswitch_exact", *line.split()]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs /dev/full")
@pytest.mark.parametrize("line", ["--help", "census 2", "eval 1,6 --gaps 1 --digits 5000"])
def test_a_full_device(line):
    with open("/dev/full", "w") as full:
        done = run(line, stdout=full)
    assert (done.returncode, done.stderr) == (2, "error: No space left on device\n")


@pytest.mark.parametrize("line", ["--version", "census 2", "eval 1,6 --gaps 1 --digits 5000"])
def test_a_reader_that_has_gone(line):
    reading, writing = os.pipe()
    os.close(reading)
    done = run(line, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize("pdf", ["--pdf", "--no-pdf"])
def test_a_limit_on_file_size_leaves_no_part_of_a_report(tmp_path, pdf):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    done = run(f"report 1,6 {pdf} -o {tmp_path}", preexec_fn=limit)
    assert done.returncode == 2 and "too large" in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "line",
    [
        "report 1,6 -o {}",
        "plot junction -o {}.pdf",
        "check {}",
        "eval {}.toml",
        "census 2 --bounds --checkpoint {}",
        "asymptotics 2,3,4 --certificate {}",
    ],
)
def test_a_name_that_is_too_long(railswitch, line):
    status, _, err = railswitch(line.format("n" * 300))
    assert status == 2 and "too long" in err


def test_a_path_is_echoed_as_text(railswitch, tmp_path):
    status, out, _ = railswitch(f"plot junction -o {tmp_path}/a\x1b[31m.svg")
    assert status == 0 and out.endswith("a\\x1b[31m.svg\n")


@pytest.mark.parametrize("line", ["census 2", "optimize --sequence 1,6 --objective power"])
def test_a_checkpoint_that_is_not_written_is_mentioned(railswitch, tmp_path, line):
    status, _, err = railswitch(f"{line} --checkpoint {tmp_path / 'file'}")
    assert status == 0 and "no checkpoint" in err
