"""Builds on other people's machines: locks, full disks, files held open and narrow encodings."""

import errno
import io
import pickle
import sqlite3
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import psutil
import pytest

from lifecrit import _files
from tablegen._build import writer
from tablegen._build.checkpoint import Checkpoint
from tablegen._build.progress import say
from tablegen._build.workers import local_pool
from tablegen._errors import Refusal, WriteError

TAKE_THE_LOCK = """
import pathlib, sys
from tablegen._build.checkpoint import Checkpoint
with Checkpoint(pathlib.Path(sys.argv[1])):
    pass
"""


def test_a_second_build_in_one_process_leaves_the_first_its_lock(tmp_path):
    table = tmp_path / "t.h5"
    with Checkpoint(table):
        with pytest.raises(Refusal, match="another build is already running"), Checkpoint(table):
            pass
        command = [sys.executable, "-c", TAKE_THE_LOCK, table]
        other = subprocess.run(command, capture_output=True, text=True)
        assert "another build is already running" in other.stderr
    with Checkpoint(table):
        pass
    assert not list(tmp_path.iterdir())


def test_a_full_disk_under_the_checkpoint_is_an_os_error_and_still_a_value_error(tmp_path):
    database = sqlite3.connect(tmp_path / "small")
    database.execute("PRAGMA max_page_count = 1")
    failing = writer.write_failures_explained(Path("t.h5"))
    with pytest.raises(OSError, match=r"cannot write t\.h5.*make room") as caught, failing:
        database.execute("CREATE TABLE jobs (result)")
    database.close()
    assert isinstance(caught.value, ValueError)
    assert caught.value.errno == errno.ENOSPC
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.fixture
def held_open(monkeypatch):
    """Make the next renames fail, as they do on Windows while a program has the file open."""

    def hold(tries):
        refusals, rename = iter(range(tries)), Path.replace

        def replace(source, target):
            if next(refusals, None) is None:
                return rename(source, target)
            error = PermissionError(errno.EACCES, "Access is denied", source, None, target)
            error.winerror = 5
            raise error

        monkeypatch.setattr(Path, "replace", replace)
        monkeypatch.setattr(_files.time, "sleep", lambda seconds: None)

    return hold


def test_a_table_that_is_held_open_is_waited_for_and_then_named(tmp_path, held_open):
    table = tmp_path / "t.h5"
    held_open(tries=2)
    _files.write_whole(table, b"old")
    held_open(tries=99)
    failing = writer.write_failures_explained(table)
    with pytest.raises(WriteError, match="another program has it open") as caught, failing:
        _files.write_whole(table, b"new")
    assert "space" not in str(caught.value)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_name_outside_the_outputs_encoding_is_escaped(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    say("wrote é\N{GREEK SMALL LETTER ALPHA}.h5")
    assert sys.stdout.buffer.getvalue() == b"wrote \xe9\\u03b1.h5\n"


def test_work_that_cannot_travel_is_refused_with_the_cause():
    with local_pool(2) as pool, pytest.raises(Refusal, match=r"_thread\.lock.*jobs=1"):
        pool.map(partial(max, threading.Lock()), [1, 2])


ONE_JOB_FOR_THREE_WORKERS = """
import time
from tablegen._build.workers import local_pool
with local_pool(3) as pool:
    pool.run(abs, [1], lambda *result: (print("running", flush=True), time.sleep(600)))
"""


def test_workers_that_never_had_a_job_end_with_their_parent_too():
    command = [sys.executable, "-c", ONE_JOB_FOR_THREE_WORKERS]
    parent = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert parent.stdout.readline() == b"running\n"
    assert len(psutil.Process(parent.pid).children()) >= 3
    parent.kill()
    parent.communicate(timeout=60)  # the pipe closes only once every worker has gone
