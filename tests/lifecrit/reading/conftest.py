import pytest

from lifecrit import read
from lifecrit._base import on_command_line


@pytest.fixture(autouse=True)
def flags():
    """Messages name their options as the command line does, where most users meet them."""
    with on_command_line():
        yield


@pytest.fixture
def read_text(tmp_path):
    """Reads text, or bytes, as a file."""

    def reader(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return reader
