"""Writing a file so that a failure leaves neither a part of it nor a damaged earlier one."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path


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
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
