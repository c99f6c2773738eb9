import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from crossslot.errors import InputError
from crossslot.formats.atomic import check_outputs, write_file


@pytest.fixture
def old(tmp_path):
    (tmp_path / "result.h5").write_text("old")
    return tmp_path / "result.h5"


@pytest.mark.parametrize(
    ("fault", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_fault_while_writing_leaves_only_the_old_file(old, monkeypatch, fault, seen):
    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        write_file(old, "new")
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_kill_while_writing_leaves_the_old_file(old):
    script = (
        "import os, sys, pathlib; from crossslot.formats.atomic import write_file\n"
        "os.fsync = lambda _: os.kill(os.getpid(), 9)\n"
        "write_file(pathlib.Path(sys.argv[1]), 'new')"
    )
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == -signal.SIGKILL
    assert old.read_text() == "old"
    assert list(old.parent.glob("*.h5")) == [old]


def test_writers_to_one_path_never_mix(old):
    def write_then_read(letter):
        write_file(old, letter * 300_000)
        return old.read_text()

    with ThreadPoolExecutor(4) as pool:
        for content in pool.map(write_then_read, "abcdefghijkl"):
            assert content == content[0] * 300_000


def test_links_and_permissions_survive(old, tmp_path):
    old.chmod(0o640)
    (tmp_path / "link.h5").symlink_to(old)
    write_file(tmp_path / "link.h5", "new")
    assert (tmp_path / "link.h5").is_symlink()
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(pipe.read_text)
        write_file(pipe, "through")
    assert received.result() == "through"
    assert pipe.is_fifo()


def test_every_bad_output_is_named_at_once(old, tmp_path):
    (tmp_path / "soft").symlink_to(old)
    (tmp_path / "hard").hardlink_to(old)
    names = ["soft", "hard", "nowhere/x.h5", ".", "fine.h5", "fine.h5", "x" * 300]
    with pytest.raises(InputError) as refusal:
        check_outputs([None, *(tmp_path / name for name in names)], inputs=[old])
    causes = ["an input", "an input", "does not exist", "a folder", "two outputs", "too long"]
    for problem, cause in zip(refusal.value.problems, causes, strict=True):
        assert cause in problem.cause
