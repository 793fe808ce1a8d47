"""Files that were saved in a legacy code page."""

import pytest

from wjio_tools.errors import UserError
from wjio_tools.text_file import read_text
from wjio_tools.toml_file import read_toml

# The second byte of 淺 and of 誠 is a backslash in GBK.
NOTES = [("cp1252", "Prüfstand Süd, 25 °C"), ("cp1252", "Größe"), ("gbk", "水泵试验台 淺誠")]


@pytest.mark.parametrize(("code_page", "note"), NOTES)
def test_notes_and_comments_are_read(tmp_path, code_page, note):
    path = tmp_path / "a.toml"
    path.write_bytes(f'description = "{note}" # {note}\r\n[ai]\r\nx = 1 #{note}'.encode(code_page))
    assert read_toml(path) == {"description": note, "ai": {"x": 1}}


@pytest.mark.parametrize(("code_page", "note"), NOTES)
def test_a_letter_that_matters_is_never_guessed(tmp_path, code_page, note):
    path = tmp_path / "a.toml"
    path.write_bytes(f'# {note}\n[settings]\nname = "{note}"\n'.encode(code_page))
    with pytest.raises(UserError, match="the value of name is not Unicode text; save it as UTF-8"):
        read_toml(path)
    with pytest.raises(UserError, match="line 3: not Unicode text"):
        read_text(path, comment="#")


def test_a_legacy_comment_does_not_spoil_unicode_values(tmp_path):
    path = tmp_path / "a.toml"
    path.write_bytes('name = "水泵"\n'.encode() + "# Größe\n".encode("cp1252"))
    assert read_toml(path) == {"name": "水泵"}
