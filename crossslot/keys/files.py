"""The one place where input files are found, read and decoded."""

import codecs
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from crossslot import limits
from crossslot.keys.mistakes import Mistakes, quoted, suggestion
from crossslot.text import one_line

Content = TypeVar("Content")

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_AS_WINDOWS = "crossslot-windows-1252"
_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\u00ad"


def decode(data: bytes) -> str:
    """UTF-8 or UTF-16, with or without a mark. Bytes that are no UTF-8 are Windows-1252."""
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    unmarked = "utf-8" if even + odd < 4 else "utf-16-be" if even > odd else "utf-16-le"
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    with suppress(UnicodeDecodeError):
        text = data.decode(encoding, _AS_WINDOWS if encoding == "utf-8" else "strict")
        if "\0" not in text:
            return text
    raise Mistakes("this is no text file; save it as plain text in UTF-8")


def _as_windows(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def tidy(text: str) -> str:
    """Undo what editors and word processors do unseen."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for character in _SPACES + _INVISIBLE:
            text = text.replace(character, " " if character in _SPACES else "")
        text = unicodedata.normalize("NFC", text)
    return text.rstrip("\x1a")


def read_text(path: Path, most_bytes: int) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(most_bytes + 1)
    except FileNotFoundError:
        raise Mistakes(f"there is no file {quoted(path.name)}{_neighbour(path)}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Mistakes(f"cannot read {quoted(path.name)}: {reason}") from None
    if len(data) > most_bytes:
        raise Mistakes(f"{quoted(path.name)} is larger than the limit of {most_bytes / 1e6:g} MB")
    return tidy(decode(data))


def _neighbour(path: Path) -> str:
    try:
        hint = suggestion(path.name, [other.name for other in path.parent.glob(f"*{path.suffix}")])
    except (OSError, ValueError):
        hint = ""
    return f" in {one_line(str(path.parent.absolute()))}" + hint * hint.endswith("?")


class Files:
    """What a netlist has read. A study reads nothing twice, and needs no files on its workers."""

    def __init__(self) -> None:
        self._contents: dict[tuple[Path, str, str], tuple[Path, Any]] = {}

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(path for path, _ in self._contents.values()))

    def read(
        self, folder: Path, name: object, most_bytes: int, parse: Callable[[str, Path], Content]
    ) -> Content:
        """`parse(text, path)` of the file `name`, which is relative to `folder`."""
        if not isinstance(name, str) or not name.isprintable():
            raise Mistakes(f"expected the name of a file, not {quoted(name)}")
        key = folder, name, parse.__name__
        if key not in self._contents:
            if len(self._contents) >= limits.FILES:
                raise Mistakes(f"a netlist may read at most {limits.FILES} files")
            path = _find(folder, name)
            self._contents[key] = path.resolve(), parse(read_text(path, most_bytes), path)
        content: Content = self._contents[key][1]
        return content


def _find(folder: Path, name: str) -> Path:
    """Also under the spellings that Windows and macOS give to the same name."""
    for spelling in (name, name.replace("\\", "/"), unicodedata.normalize("NFD", name)):
        try:
            path = folder / Path(spelling).expanduser()
            if path.is_file():
                return path
            is_special = path.exists()
        except (OSError, RuntimeError):
            continue
        if is_special:
            raise Mistakes(f"{quoted(name)} is not an ordinary file")
    return folder / name
