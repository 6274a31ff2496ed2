"""The one place where bytes become text: compression, encodings, line ends and odd spaces."""

import codecs
import io
import os
import re
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import BinaryIO, TypeAlias

from pads_lab.errors import InputError

MAX_BYTES = 512 * 2**20  # of one file, after decompression
HEAD_BYTES = 2**16
CHUNK_BYTES = 2**22
WARNING = "warning: "  # starts a note of something that may well be a mistake

Origin: TypeAlias = str | os.PathLike[str] | BinaryIO
Notify: TypeAlias = Callable[[str], None]

_MARKS = (  # UTF-32 comes first, because its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SPACES = "[\u00a0\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = "[\ufeff\u200b\u200e\u200f\u2060]"


@dataclass(frozen=True)
class Source:
    """A file's text, with plain spaces and line feeds. `guessed` says that a Windows code page was assumed."""

    name: str
    text: str
    guessed: bool = False

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def require_lines(self, most: int) -> None:
        """Refuse a file of one row a line that is far too long, before its rows take memory."""
        if self.text.count("\n") > 2 * most:  # every other line may be blank
            raise InputError(f"{self.name}: too many lines: the limit is {most} rows")

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        line, offset = 1, 0
        for match in re.finditer(r"\S[^\n]*", self.text):
            line += self.text.count("\n", offset, match.start())
            offset = match.end()
            yield line, match.group()


def quoted(text: object) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def portion(count: int, total: int, noun: str) -> str:
    return f"{counted(count, noun)} ({100 * count / total:.3g}% of {total})"


def tell(notes: list[str], notify: Notify | None, stacklevel: int = 3) -> None:
    """Hand over the notes of a reading. Where nobody listens, the warnings among them become Python's."""
    for note in notes:
        if notify:
            notify(note)
        elif WARNING in note:
            warnings.warn(note.replace(WARNING, "", 1), stacklevel=stacklevel)


def plain_spaces(text: str) -> str:
    return text if text.isascii() else re.sub(_INVISIBLE, "", re.sub(_SPACES, " ", text))


def read_source(origin: Origin, screen: Callable[[Source], None] | None = None, name: str | None = None) -> Source:
    """Read a path, a binary stream or "-". `screen` sees a long file's first lines before the rest is read."""
    name = name or _name(origin)
    with _reading(name, origin) as stream:
        data = bytearray(stream.read(HEAD_BYTES))
        if len(data) == HEAD_BYTES:
            head = _decode(name, data, final=False)
            if screen:
                screen(head)
        while chunk := stream.read(CHUNK_BYTES):
            data += chunk
            if len(data) > MAX_BYTES:
                raise InputError(f"{name}: too large: the limit is {MAX_BYTES >> 20} MiB, after decompression")
    return _decode(name, data, final=True)


def read_head(path: os.PathLike[str]) -> Source:
    """A file's first lines."""
    with _reading(os.fspath(path), path) as stream:
        return _decode(os.fspath(path), bytearray(stream.read(HEAD_BYTES)), final=False)


@contextmanager
def _reading(name: str, origin: Origin) -> Iterator[io.BufferedIOBase]:
    try:
        with ExitStack() as stack:
            yield _decompressed(name, _opened(origin, stack), stack)
    except EOFError:
        raise InputError(f"{name}: the compressed file is cut off") from None
    except (OSError, UnicodeError, zlib.error) as error:
        raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _name(origin: Origin) -> str:
    if isinstance(origin, str | os.PathLike):
        return "standard input" if origin == "-" else os.fspath(origin)
    if not hasattr(origin, "read"):
        raise InputError(f"expected a path or an open file, not {type(origin).__name__}")
    name = getattr(origin, "name", None)
    return "standard input" if name == "<stdin>" else name if isinstance(name, str) else "input"


def _opened(origin: Origin, stack: ExitStack) -> BinaryIO:
    if not isinstance(origin, str | os.PathLike):
        return origin
    if origin != "-":
        return stack.enter_context(open(origin, "rb"))
    if sys.stdin is None:
        raise OSError("it is closed")
    return getattr(sys.stdin, "buffer", sys.stdin)  # type: ignore[arg-type, return-value]


class _Bytes(io.RawIOBase):
    """Any readable object as a raw stream, so that a buffer can peek at it. Closing it leaves the object open."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._pending = stream, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        if not self._pending:
            data = self._stream.read(len(buffer))
            self._pending = data.encode(errors="replace") if isinstance(data, str) else data
        taken, self._pending = self._pending[: len(buffer)], self._pending[len(buffer) :]
        buffer[: len(taken)] = taken
        return len(taken)


def _decompressed(name: str, raw: BinaryIO, stack: ExitStack) -> io.BufferedIOBase:
    stream = io.BufferedReader(_Bytes(raw))
    magic = stream.peek(8)
    if magic.startswith(b"\x1f\x8b"):
        import gzip

        return stack.enter_context(gzip.GzipFile(fileobj=stream))
    if magic.startswith(b"\xfd7zXZ\0"):
        import lzma

        def explain(kind: object, error: BaseException | None, traceback: object) -> None:
            if isinstance(error, lzma.LZMAError):
                raise InputError(f"{name}: the xz data is damaged: {error}") from None

        stack.push(explain)
        return stack.enter_context(lzma.LZMAFile(stream))
    if magic.startswith(b"PK\3\4"):
        raise InputError(f"{name}: this is a zip archive or a workbook, which is read only by its own path")
    if magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: this is an .xls workbook, or one with a password; save it as .xlsx or as CSV")
    if re.match(rb"BZh\d1AY|\x28\xb5\x2f\xfd", magic):
        raise InputError(f"{name}: only gzip and xz compression are read; decompress the file first")
    return stream


def _encoding(data: bytearray) -> str | None:
    """The encoding that a byte-order mark gives, or that every second byte being zero betrays."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) > 4 * others.count(0):
            return encoding
    return None


def _decode(name: str, data: bytearray, final: bool) -> Source:
    encoding, guessed = _encoding(data), False
    try:
        codec = encoding or "utf-8"
        text = data.decode(codec) if final else codecs.getincrementaldecoder(codec)().decode(data)  # which copies
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"{name}, line {line}: not valid {encoding.upper()}: {error.reason}") from None
        text, guessed = _decode_windows(data), True
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = re.sub("[\u2028\u2029]" if guessed else "[\x85\u2028\u2029]", "\n", plain_spaces(text))
    source = Source(name, text.removesuffix("\x1a"), guessed)  # DOS ends a file with Ctrl-Z
    if (offset := text.find("\0")) >= 0:
        raise source.error(source.line_at(offset), "this is not a text file: it holds a zero byte")
    return source


def _decode_windows(data: bytearray) -> str:
    """Windows-1252, or UTF-8 into which an editor put a few such bytes, whichever explains more of the text."""
    # Five bytes have no letter in Windows-1252. They keep their own code, so that names stay distinct.
    letters = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
    valid = data.decode("utf-8", "ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) < len(data) - len(valid.encode()):
        return data.decode("latin-1").translate(letters)
    return data.decode("utf-8", "surrogateescape").translate({0xDC00 + byte: letters[byte] for byte in range(128, 256)})
