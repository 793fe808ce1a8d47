"""The one place that decodes users' files, however an editor or a spreadsheet saved them."""

import codecs
import re
from pathlib import Path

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


def read_text(path: Path, *, comment: str | None = None) -> str:
    """Return the file's text with LF line ends and no byte-order mark.

    A legacy code page cannot be told from another, so it is refused, except after `comment`,
    where its letters do not matter.
    """
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}; check the path") from error
    text = content.decode(_encoding(content), errors="replace")
    text = _LINE_END.sub("\n", text).rstrip(_END_OF_FILE_MARKS).translate(_INVISIBLE)
    for number, line in enumerate(text.split("\n"), start=1):
        meant = line.partition(comment)[0] if comment else line
        if "\ufffd" in meant or "\x00" in line:
            raise UserError(f"{path}, line {number}: not Unicode text; save the file as UTF-8")
    return text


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
