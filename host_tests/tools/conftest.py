import pytest


@pytest.fixture
def board_file(tmp_path):
    """Return a writer of a board file that holds `text` and extends a shipped board."""

    def write(text, base="pico"):
        path = tmp_path / "my_board.toml"
        path.write_text(f'extends = "{base}"\n{text}\n', encoding="utf-8")
        return str(path)

    return write


@pytest.fixture
def files_in():
    """Return a reader of all files under a folder, in the form of a tree."""
    return lambda folder: {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }
