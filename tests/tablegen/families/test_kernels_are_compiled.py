from places import ROOT


def test_no_kernel_uses_numbas_own_cache():
    """It misses edits to other files, and fails where it cannot write: use `compiled`."""
    sources = (ROOT / "tablegen").rglob("*.py")
    assert [p.name for p in sources if b"cache=True" in p.read_bytes()] == ["decorator.py"]
