"""The compiled numerical methods behind the kernels."""

import hashlib
from contextlib import suppress
from pathlib import Path

import lookup._laws


def _drop_stale_machine_code() -> None:
    """Numba checks a cached function's own file, but not the files of what the function calls."""
    here, shared = Path(__file__).parent, Path(lookup._laws.__file__).parent
    sources = sorted([*here.glob("*.py"), *shared.glob("*.py")])
    fingerprint = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    cache = here / "__pycache__"
    stamp = cache / "sources.sha256"
    with suppress(OSError):  # a folder that cannot be written to holds no cache
        if not stamp.exists() or stamp.read_text() != fingerprint:
            for index in cache.glob("*.nbi"):
                index.unlink(missing_ok=True)
            cache.mkdir(exist_ok=True)
            stamp.write_text(fingerprint)


_drop_stale_machine_code()
