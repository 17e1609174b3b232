"""A random stream for each named piece of work, whichever worker does it and whenever.

Every seeded table and study depends on these bits: none of this may change.
"""

import hashlib

import numpy as np


def seed_for(seed: int, identity: str, *, block: int | None = None) -> np.random.SeedSequence:
    """The stream of the work that `identity` names, under the user's `seed`.

    With `block`, it is one of a numbered series, and half of the name's hash gives way to the
    number.
    """
    digest = hashlib.sha256(identity.encode()).digest()
    if block is None:
        key = np.frombuffer(digest, "<u4").tolist()
    else:
        key = [int.from_bytes(digest[:16], "big"), block]
    return np.random.SeedSequence(seed, spawn_key=key)


def generator(seed: np.random.SeedSequence) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))
