"""Writing a file so that a failure leaves neither a part of it nor a damaged earlier one."""

import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

#: Windows' codes for "access is denied" and "sharing violation". It gives either for a file that
#: another program has open.
_HELD_OPEN = (5, 32)
#: Seconds to wait before each new try at such a file. A reader or a virus scanner soon lets go.
_WAITS = (0.05, 0.2, 0.75, 1.0)


def write_whole(path: Path, content: bytes) -> None:
    """Write beside `path`, and rename. The caller has made sure that `path` may be replaced."""
    # A new name, created exclusively: it is nobody else's file, link or unfinished write.
    partial = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.partial")
    file = partial.open("xb")
    try:
        with file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there is no old file, or this disk has no permissions
            shutil.copymode(path, partial)
        _rename(partial, path)
    finally:
        with suppress(OSError):  # it is gone, or else the failure that left it matters more
            partial.chmod(0o600)  # Windows won't delete a copy of a read-only file
            partial.unlink()


def _rename(partial: Path, path: Path) -> None:
    for seconds in _WAITS:
        try:
            partial.replace(path)
            return
        except OSError as error:
            if not is_held_open(error):
                raise
        time.sleep(seconds)
    partial.replace(path)


def is_held_open(error: Exception) -> bool:
    """Only a rename has a second name. Elsewhere "access is denied" means what it says."""
    return getattr(error, "winerror", None) in _HELD_OPEN and bool(getattr(error, "filename2", ""))
