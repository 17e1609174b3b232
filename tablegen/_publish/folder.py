"""The output folder. Only what an earlier run wrote is ever replaced, and then all or nothing."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from tablegen._build import head
from tablegen._errors import Refusal

MANIFEST = "manifest.json"
GENERATOR = "lifecrit publish"
#: New files wait in a folder of this prefix inside the output folder, which so stays in place:
#: it may be a mount point, or someone's working directory.
_STAGING = ".lifecrit-staging-"
#: What Finder and Explorer leave in a folder that they show, in lower case.
_LITTER = {".ds_store", "desktop.ini", "thumbs.db"}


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
            check(out)  # once more, now that the slow part is over
            _keep_litter(out, staging / "new")
            _exchange(out, staging)
        finally:
            # Old files that could not be put back are all that is left of them.
            if not any((staging / "old").glob("*")) or not any((staging / "new").glob("*")):
                shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise Refusal(
            f"{out} cannot be written: {error.strerror}. Any earlier output is as it was"
        ) from error


def _keep_litter(out: Path, new: Path) -> None:
    """It holds a folder's icon and view, so it is carried into each subfolder that lives on."""
    for folder in filter(Path.is_dir, list(new.rglob("*"))):
        for path in filter(_is_litter, (out / folder.relative_to(new)).glob("*")):
            shutil.copy2(path, folder)


def _exchange(out: Path, staging: Path) -> None:
    """Move the old files aside and the new ones in. After any failure, move them all back."""
    (staging / "old").mkdir()
    old = [path for path in out.iterdir() if path != staging and not _is_litter(path)]
    moves = [(path, staging / "old" / path.name) for path in old]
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


def _is_litter(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    # On another system's disk, macOS keeps the attributes of NAME in ._NAME.
    is_apple_double = path.name.startswith("._") and head(path).startswith(b"\x00\x05\x16\x07")
    return is_apple_double or path.name.lower() in _LITTER


def _is_staging(path: Path) -> bool:
    """Whether `path` is as a run of ours leaves its staging, in more than name."""
    if not path.name.startswith(_STAGING) or path.is_symlink() or not path.is_dir():
        return False
    return all(
        _is_litter(part) or (part.name in ("new", "old") and part.is_dir())
        for part in path.iterdir()
    )


def _foreign(out: Path) -> Iterator[str]:
    # A run that was killed while moving files leaves the manifests that list them in its staging.
    manifests = [out / MANIFEST, *out.glob(f"{_STAGING}*/*/{MANIFEST}")]
    ours = {entry for path in manifests for entry in _listed(path)}
    names = {name for name, _ in ours}
    folders = {str(parent) for name in names for parent in PurePosixPath(name).parents}
    waiting = [path for path in sorted(out.iterdir()) if not _is_staging(path)]
    for path in waiting:
        name = path.relative_to(out).as_posix()
        if _is_litter(path):
            continue
        if path.is_symlink():
            yield name
        elif path.is_dir() and name in folders:
            waiting += sorted(path.iterdir())
        # The name is tried first, since another's file may be huge, and need not be read.
        elif not (name in names and path.is_file() and (name, _checksum(path)) in ours):
            yield name


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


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
