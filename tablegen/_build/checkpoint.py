"""Finished jobs, kept beside the table until it is written, and the lock on building it.

Both are one SQLite file. Its transactions survive a kill or a full disk, and the system drops
its lock when the holder dies, so there is never a stale lock to clear.
"""

import hashlib
import itertools
import json
import os
import sqlite3
import threading
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from lifecrit._base import option
from tablegen._build.ownership import head
from tablegen._build.plan import BuildPlan, Job, unpack
from tablegen._build.writer import libraries, stamp
from tablegen._compiling.sources import fingerprint
from tablegen._errors import Refusal

_SCHEMA = "jobs (plan, number, family, crc, result, PRIMARY KEY (plan, number))"
#: Read once, since it is slow to find and is part of the key of every job.
_LIBRARIES = libraries()

#: The checkpoints that this process has locked. POSIX drops a process's lock on a file when it
#: closes any descriptor of that file, so a second build here must not so much as read one.
_held: set[Path] = set()
_held_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_held.clear)  # a child inherits no lock


class Checkpoint:
    def __init__(self, table: Path) -> None:
        self._table = table

    def __enter__(self) -> Self:
        with _held_lock:
            self.path = self._usable_path()
            try:
                self._open()
            except sqlite3.OperationalError:
                raise
            except sqlite3.DatabaseError:  # damaged past reading: all that it costs is time
                self.path.unlink()
                self._open()
            _held.add(self.path)
        return self

    def __exit__(self, *failure: object) -> None:
        try:
            is_empty = not self._database.execute("SELECT 1 FROM jobs LIMIT 1").fetchone()
        except sqlite3.Error:
            is_empty = False
        with _held_lock:
            _held.discard(self.path)
            self._database.close()
            if is_empty:
                with suppress(OSError):  # on Windows, another build may just have opened it
                    self.path.unlink()

    def pending(self, plan: BuildPlan, jobs: Sequence[Job]) -> list[Job]:
        """Those of the plan's `jobs` that have no sound result yet."""
        query = "SELECT number, crc, result FROM jobs WHERE plan = ?"
        rows = self._database.execute(query, [_key(plan)])
        done = {number for number, crc, result in rows if _is_sound(number, crc, result)}
        return [job for job in jobs if job.number not in done]

    def save(self, plan: BuildPlan, number: int, result: bytes) -> None:
        row = [_key(plan), number, plan.family.name, _crc(number, result), result]
        self._database.execute("INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?, ?)", row)

    def load(self, plan: BuildPlan, job: Job) -> Any:
        query = "SELECT result FROM jobs WHERE plan = ? AND number = ?"
        return unpack(self._database.execute(query, [_key(plan), job.number]).fetchone()[0])

    def forget(self, plan: BuildPlan) -> None:
        """Drop a family's jobs, those of its earlier grids too, once its table is written."""
        self._database.execute("DELETE FROM jobs WHERE family = ?", [plan.family.name])

    def _usable_path(self) -> Path:
        """A file that has the name but is not ours is left as it is, and the next name is used."""
        path, numbers = self._table.with_name(f"{self._table.name}.checkpoint"), itertools.count(1)
        while not _is_held_here(path):
            if _is_ours_to_use(path):
                return path
            path = self._table.with_name(f"{self._table.name}.checkpoint-{next(numbers)}")
        raise self._locked()

    def _locked(self) -> Refusal:
        return Refusal(
            f"another build is already running, and has locked {self._table}. "
            f"Wait for it to end, or choose another {option('out')}"
        )

    def _open(self) -> None:
        self._database = database = sqlite3.connect(self.path, timeout=0, isolation_level=None)
        try:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
            database.execute(f"CREATE TABLE IF NOT EXISTS {_SCHEMA}")
            database.execute("COMMIT")
            if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise sqlite3.DatabaseError("the checkpoint is damaged")
        except sqlite3.Error as error:
            database.close()
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise self._locked() from error
            raise


def _is_held_here(path: Path) -> bool:
    """By the file and not its name, of which a disk that ignores case allows many."""
    return path.exists() and any(each.exists() and path.samefile(each) for each in _held)


def _is_ours_to_use(path: Path) -> bool:
    if path.is_symlink():
        return False
    # SQLite leaves a new database empty until its first commit, which another build may be making.
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return True
    start = head(path)
    return start.startswith(b"SQLite format 3\0") and _SCHEMA.encode() in start


def _key(plan: BuildPlan) -> str:
    """Results are reused only for the same grid, kernel and libraries."""
    sources = [stamp(plan), fingerprint(), _LIBRARIES]
    return hashlib.sha256(json.dumps(sources).encode()).hexdigest()


def _crc(number: int, result: bytes) -> int:
    return zlib.crc32(result, number)


def _is_sound(number: Any, crc: Any, result: Any) -> bool:
    """A damaged row may hold values of any type."""
    return type(number) is int and type(result) is bytes and crc == _crc(number, result)
