"""A file's bytes, with what the user said about their format, and the text in them."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

from labkit.core.checks import check_integer
from labkit.readers import limits
from labkit.readers.wording import option

BLOCK = 2**22
_HEAD = 2**16
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """What settles an ambiguous file. None means: find out. See `labkit.read`."""

    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_format: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal={self.decimal!r} is not known. Use '.' or ','.")
        if self.header is not None:
            why = "(the line that holds the names, or 0 if none does)"
            object.__setattr__(self, "header", check_integer("header", self.header, 0, why=why))
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, UnicodeError):
            raise ValueError(
                f"encoding={self.encoding!r} is not known. Use one such as utf-8 or cp1252."
            ) from None


@dataclass(frozen=True, eq=False)
class Source:
    """A seekable stream of `size` bytes. Its name is only ever shown, never opened."""

    name: str
    stream: IO[bytes]
    size: int
    options: Options
    path: Path | None = None  # where the stream is a file that the caller named, never an upload

    def rewound(self) -> IO[bytes]:
        self.stream.seek(0)
        return self.stream

    @cached_property
    def head(self) -> bytes:
        """The first bytes, by which a format is recognised."""
        return self.rewound().read(_HEAD)

    @cached_property
    def head_text(self) -> str:
        text = self.head.decode(self.encoding, errors="replace").lstrip("\ufeff")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def encoding(self) -> str:
        return self.options.encoding or _guess_encoding(self.head)

    def blocks(self) -> Iterator[str]:
        """The text in pieces of whole lines, each ended by a line feed whatever the file uses."""
        # A byte that can't be decoded becomes U+FFFD, which no number contains.
        text = io.TextIOWrapper(self.rewound(), self.encoding, errors="replace")
        try:
            while block := text.read(BLOCK):
                block += _rest_of_line(text)
                if '"' in block and block.count('"') % 2:
                    block += _rest_of_quotation(text)
                yield block.replace("\ufeff", "")
        finally:
            if not text.closed:
                text.detach()  # or the wrapper would close the stream

    def document(self) -> str:
        """All the text, for formats that can't be read piece by piece."""
        limits.check_bytes(self.size, document=True)
        return self.rewound().read().decode(self.encoding, errors="replace").lstrip("\ufeff")


def _rest_of_line(text: IO[str]) -> str:
    rest = text.readline(limits.MAX_LINE_LENGTH)
    if len(rest) == limits.MAX_LINE_LENGTH:
        raise ValueError(
            f"The file has a line of more than {limits.MAX_LINE_LENGTH:,} characters, the limit. "
            "Save one observation a line."
        )
    return rest


def _rest_of_quotation(text: IO[str]) -> str:
    """The further lines of a quoted cell. The search is short, as the quote may be a stray one."""
    rest = ""
    for _ in range(200):
        rest += _rest_of_line(text)
        if rest.count('"') % 2 or len(rest) > BLOCK:
            break
    return rest


def _guess_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4 > 8 * head[1 - start :: 2].count(0):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def check_text(source: Source) -> None:
    """Refuse what is not text, before a parser makes numbers of it."""
    start = source.head_text[:2048]
    if sum(letter < " " and letter not in "\t\n\f\x1a\x1f" for letter in start) > len(start) / 50:
        raise ValueError(
            f"{source.name} is neither text nor a format that labkit reads. Save it as CSV or, "
            f"if it is text, give its {option('encoding')}."
        )
