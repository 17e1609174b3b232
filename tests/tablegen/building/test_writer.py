"""Replacing a file touches nothing else."""

from lifecrit._files import write_whole


def test_a_file_with_a_temporary_name_is_not_ours_to_use(tmp_path):
    (theirs := tmp_path / ".table.h5.partial").write_text("a download")
    write_whole(tmp_path / "table.h5", b"new")
    assert theirs.read_text() == "a download"
    assert sorted(tmp_path.iterdir()) == [theirs, tmp_path / "table.h5"]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (table := tmp_path / "table.h5").touch(mode=0o600)
    write_whole(table, b"new")
    assert (table.read_bytes(), table.stat().st_mode & 0o777) == (b"new", 0o600)
