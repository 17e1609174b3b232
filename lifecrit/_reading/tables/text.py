"""Bytes to text."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress

from lifecrit._base import option
from lifecrit._reading.words.errors import ReadError, quoted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
# Digits and separators are the same in all of these, so a wrong guess can only garble labels.
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950")
SAMPLE_BYTES = 4096
# NULs pad fixed-width exports, Ctrl-Z ends DOS files, and the rest come with copied text.
INVISIBLE = ("\0", "\x1a", "\ufeff", "\u200b", "\u200e", "\u200f")


def decode(data: bytes, encoding: str | None, expected: Iterable[str]) -> tuple[str, str]:
    """The text, with Unix line ends, and its encoding, in which `expected` names may appear."""
    encoding = encoding or _marked_encoding(data)
    text, encoding = (_decode_as(data, encoding), encoding) if encoding else _guess(data, expected)
    if re.search(r"[\x01-\x08]", text[:SAMPLE_BYTES]):
        raise ReadError("this is neither text nor an xlsx workbook: save it as CSV or xlsx")
    for character in INVISIBLE:
        text = text.replace(character, "")
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _marked_encoding(data: bytes) -> str | None:
    for encoding, marks in BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside every digit.
    head = data[:SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    return f"utf-16-{'be' if even > odd else 'le'}" if abs(even - odd) > len(head) / 4 else None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise ReadError(f"{option('encoding')} {quoted(encoding)} is not a text encoding") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        advice = f"pass the right {option('encoding')}"
        raise ReadError(f"line {line} is not valid {encoding}: {advice}") from None


def _guess(data: bytes, expected: Iterable[str]) -> tuple[str, str]:
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), "utf-8"
    telling = [name.casefold() for name in expected if not name.isascii()]
    for page in CODE_PAGES if telling else ():
        text = data.decode(page, "replace")
        if any(name in text.casefold() for name in telling):
            return text, page
    with suppress(UnicodeDecodeError):
        return data.decode("cp1252"), "cp1252"
    return data.decode("latin-1"), "latin-1"
