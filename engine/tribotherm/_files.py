"""Reading and writing files so that a failure is explained and harms nothing."""

import codecs
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._errors import TribothermError

PathLike = str | os.PathLike[str]


@contextmanager
def explained(verb: str, path: Path) -> Iterator[None]:
    """Turn an operating-system error into a message such as "Cannot read x: no such file"."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise TribothermError(f"Cannot {verb} {path}: {cause[:1].lower()}{cause[1:]}.") from error


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    with explained("read", path):
        # A stranger's scene may name a device or a pipe, which never ends.
        if path.exists() and not path.is_file():
            raise TribothermError(f"Cannot read {path}: it is not an ordinary file.")
        if limit and path.stat().st_size > limit:
            raise TribothermError(f"Cannot read {path}: it is larger than {limit:,} bytes.")
        return path.read_bytes()


def decode(content: bytes) -> str:
    """Decode text as editors save it: UTF-8, UTF-16 with a mark, or the Western code page."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def draft_name(path: Path) -> Path:
    """A hidden name beside `path`, with the same extension because writers choose formats by it."""
    return path.with_name(f".{path.stem}.{uuid.uuid4().hex[:8]}{path.suffix}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a file to write, which takes the place of `path` only once it is whole."""
    draft = draft_name(path)
    with explained("write", path):
        draft.touch()
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
