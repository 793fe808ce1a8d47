"""The one place that decodes users' files, however an editor or a spreadsheet saved them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wjio_tools.errors import UserError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 512
_LINE_END = re.compile(r"\r+\n|\r")
_END_OF_FILE_MARKS = "\x1a\x00"  # DOS's Ctrl-Z, and padding
# What comes along when text is pasted from a web page or a word processor.
_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\u00a0": " ", "\u202f": " "})
# Most Chinese characters are two bytes above ASCII. Western accents stand alone, or inside a word.
_CHINESE_RUN = re.compile(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}|[\x80-\xff]{4,}")


class Text(NamedTuple):
    content: str
    """With LF line ends and no byte-order mark."""
    guessed: frozenset[str]
    """The characters that were read in a legacy code page, and so may be the wrong ones."""


def read_text(path: Path, *, comment: str | None = None) -> str:
    """Return the text of a file in which every letter matters, except after `comment`.

    A legacy code page cannot be told from another for sure, so elsewhere it is refused.
    """
    content, guessed = decode_file(path)
    if guessed:
        for number, line in enumerate(content.split("\n"), start=1):
            if not guessed.isdisjoint(line.partition(comment)[0] if comment else line):
                raise _not_unicode(path, number)
    return content


def decode_file(path: Path) -> Text:
    """Read Unicode, or else cp1252 or GBK. The caller knows where a guess would do harm."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}; check the path") from error
    encoding = _encoding(content)
    if encoding == "utf-8":
        text, guessed = _decode_bytewise(content)
    else:
        text, guessed = content.decode(encoding, errors="replace"), {"\ufffd"}
    text = _LINE_END.sub("\n", text).rstrip(_END_OF_FILE_MARKS).translate(_INVISIBLE)
    if "\x00" in text:
        raise _not_unicode(path, text.count("\n", 0, text.index("\x00")) + 1)
    return Text(text, frozenset(letter for letter in guessed if letter in text))


def _not_unicode(path: Path, line_number: int) -> UserError:
    return UserError(f"{path}, line {line_number}: not Unicode text; save the file as UTF-8")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in its ASCII characters, each of which has one zero byte.
    start = content[:_SNIFFED_BYTES]
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(odd_zeros - even_zeros) > len(start) // 8:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return "utf-8"


def _decode_bytewise(content: bytes) -> tuple[str, set[str]]:
    """Lines in UTF-8 stay so: an older editor may have added the others to such a file."""
    with suppress(UnicodeDecodeError):
        return content.decode(), {"\ufffd"}
    lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    legacy = b"".join(line for line in lines if not _is_in(line, "utf-8"))
    chinese_bytes = sum(map(len, _CHINESE_RUN.findall(legacy)))
    looks_chinese = 2 * chinese_bytes >= sum(byte > 0x7F for byte in legacy)
    code_page = "gbk" if looks_chinese and _is_in(legacy, "gbk") else "cp1252"
    decoded = (
        line.decode("utf-8" if _is_in(line, "utf-8") else code_page, errors="replace")
        for line in lines
    )
    letters = set(legacy.decode(code_page, errors="replace"))
    return "".join(decoded), {letter for letter in letters if not letter.isascii()}


def _is_in(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
