"""The output folder. Only what an earlier run wrote is ever replaced, and then all or nothing."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from tablegen._errors import Refusal

MANIFEST = "manifest.json"
GENERATOR = "lifecrit publish"
#: New files wait in a folder of this prefix inside the output folder, which so stays in place:
#: it may be a mount point, or someone's working directory.
_STAGING = ".lifecrit-staging-"


def check(out: Path) -> None:
    """Refuse a folder that holds anything but our own files, unchanged."""
    try:
        if not out.is_dir():
            if blocker := next((p for p in (out, *out.parents) if _is_not_a_folder(p)), None):
                raise Refusal(f"{blocker} is not a folder: choose another --out")
            return
        foreign = list(_foreign(out))
    except OSError as error:
        raise Refusal(f"{error.filename or out} cannot be read: {error.strerror}") from error
    if foreign:
        more = f" and {len(foreign) - 3} more" if len(foreign) > 3 else ""
        raise Refusal(
            f"{out} holds what tablegen did not write, or what was changed since: "
            f"{', '.join(foreign[:3])}{more}. Nothing was overwritten. Move that away, or choose "
            "a new or empty folder"
        )


def write(out: Path, files: Mapping[str, bytes]) -> None:
    check(out)
    try:
        out.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=out))
        try:
            for name, content in files.items():
                (staging / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / "new" / name).write_bytes(content)
            _exchange(out, staging)
        finally:
            # Old files that could not be put back are all that is left of them.
            if not any((staging / "old").glob("*")) or not any((staging / "new").glob("*")):
                shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise Refusal(
            f"{out} cannot be written: {error.strerror}. Any earlier output is as it was"
        ) from error


def _exchange(out: Path, staging: Path) -> None:
    """Move the old files aside and the new ones in. After any failure, move them all back."""
    (staging / "old").mkdir()
    moves = [(path, staging / "old" / path.name) for path in out.iterdir() if path != staging]
    moves += [(path, out / path.name) for path in (staging / "new").iterdir()]
    done = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.rename(source)
        raise


def _is_not_a_folder(path: Path) -> bool:
    return (path.exists() or path.is_symlink()) and not path.is_dir()


def _foreign(out: Path) -> Iterator[str]:
    # A run that was killed while moving files leaves the manifests that list them in its staging.
    manifests = [out / MANIFEST, *out.glob(f"{_STAGING}*/*/{MANIFEST}")]
    ours = {entry for path in manifests for entry in _listed(path)}
    folders = {str(parent) for name, _ in ours for parent in PurePosixPath(name).parents}
    waiting = [path for path in sorted(out.iterdir()) if not path.name.startswith(_STAGING)]
    for path in waiting:
        name = path.relative_to(out).as_posix()
        if path.is_symlink():
            yield name
        elif path.is_dir() and name in folders:
            waiting += sorted(path.iterdir())
        elif not path.is_file() or (name, _checksum(path, name in dict(ours))) not in ours:
            yield name


def _checksum(path: Path, is_listed: bool = True) -> str:
    """Another's file may be huge, and need not be read."""
    return hashlib.sha256(path.read_bytes()).hexdigest() if is_listed else ""


def _listed(path: Path) -> list[tuple[str, str]]:
    """Each file's name and checksum, the manifest's own too, if this is a manifest of ours."""
    try:
        manifest = json.loads(path.read_bytes()) if path.is_file() else {}
        if manifest["generator"] == GENERATOR:
            listed = [(name, str(checksum)) for name, checksum in manifest["sha256"].items()]
            return [(MANIFEST, _checksum(path)), *listed]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    return []
