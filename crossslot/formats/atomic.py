"""Output files, which appear whole or not at all."""

import contextlib
import os
import stat
from collections.abc import Iterable
from pathlib import Path

from crossslot.errors import InputError, Place, Problem


class Claims:
    """The files that a command reads or means to write."""

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self.taken = {
            _identity(path): "it is an input, and is never overwritten" for path in inputs
        }

    def add(self, outputs: Iterable[Path | None]) -> None:
        """Refuse each path that cannot or may not be written."""
        causes = [(path, self._claim(path)) for path in outputs if path]
        problems = [Problem(f"cannot write here: {c}", Place(str(path))) for path, c in causes if c]
        if problems:
            raise InputError(*problems)

    def _claim(self, path: Path) -> str:
        try:
            if _is_stream(path):
                return ""
            cause = self.taken.get(_identity(path)) or _obstacle(path)
        except OSError as error:
            return error.strerror or str(error)
        if not cause:
            self.taken[_identity(path)] = "two outputs have this path"
        return cause


def check_outputs(paths: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Call this before any work is done, so that none is lost to a bad path."""
    Claims(inputs).add(paths)


def write_file(path: Path, content: bytes | memoryview | str) -> None:
    """Write beside `path`, then rename, so that no reader and no fault meets half a file."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_stream(path):
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        cause = f"cannot write: {error.strerror or error}; any older file is unchanged"
        raise InputError(Problem(cause, Place(str(path)))) from error


def _replace(target: Path, data: bytes | memoryview) -> None:
    # The random part keeps two runs to one path apart; the last to finish wins.
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/null, which a rename would destroy."""
    return path.is_char_device() or path.is_fifo()


def _identity(path: Path) -> tuple[int, int] | str:
    """Equal for every name of one file: links, and other letter cases where those are one."""
    try:
        status = path.stat()
    except OSError:
        status = None
    # Some file systems of Windows give every file the number 0.
    if status and status.st_ino:
        return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def _obstacle(path: Path) -> str:
    target = Path(os.path.realpath(path))
    if target.is_dir():
        return "it is a folder"
    if not target.parent.is_dir():
        return f"the folder '{path.parent}' does not exist"
    if not os.access(target.parent, os.W_OK | os.X_OK):
        return f"the folder '{path.parent}' is read-only"
    if target.exists() and not os.access(target, os.W_OK):
        return "the file is read-only"
    return ""
