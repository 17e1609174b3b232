"""Finished jobs, kept beside the table until it is written, and the lock on building it.

Both are one SQLite file. Its transactions survive a kill or a full disk, and the system drops
its lock when the holder dies, so there is never a stale lock to clear.
"""

import hashlib
import itertools
import json
import sqlite3
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from tablegen._build.ownership import head
from tablegen._build.plan import BuildPlan, Job, unpack
from tablegen._build.writer import libraries, stamp
from tablegen._compiling.sources import fingerprint
from tablegen._errors import Refusal

_SCHEMA = "jobs (plan, number, family, crc, result, PRIMARY KEY (plan, number))"


class Checkpoint:
    def __init__(self, table: Path) -> None:
        # A file that has the name but is not ours is left as it is, and the next name is used.
        names = (f"{table.name}.checkpoint{f'-{i}' if i else ''}" for i in itertools.count())
        self._table, self.path = table, next(filter(_is_ours_to_use, map(table.with_name, names)))

    def __enter__(self) -> Self:
        try:
            self._open()
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError:  # damaged past reading: all that it costs is time
            self.path.unlink()
            self._open()
        return self

    def __exit__(self, *failure: object) -> None:
        try:
            is_empty = not self._database.execute("SELECT 1 FROM jobs LIMIT 1").fetchone()
        except sqlite3.Error:
            is_empty = False
        self._database.close()
        if is_empty:
            self.path.unlink(missing_ok=True)

    def pending(self, plan: BuildPlan, jobs: Sequence[Job]) -> list[Job]:
        """Those of the plan's `jobs` that have no sound result yet."""
        query = "SELECT number, crc, result FROM jobs WHERE plan = ?"
        rows = self._database.execute(query, [_key(plan)])
        done = {number for number, crc, result in rows if crc == _crc(number, result)}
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
                raise Refusal(
                    f"another build is already running, and has locked {self._table}. "
                    "Wait for it to end, or choose another --out."
                ) from error
            raise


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


def _crc(number: Any, result: Any) -> int | None:
    return zlib.crc32(result, number) if type(result) is bytes and type(number) is int else -1


_LIBRARIES = libraries()
