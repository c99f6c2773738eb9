"""The finished points of a study, kept on disk so that an interrupted one resumes."""

import json
import zlib
from pathlib import Path
from typing import Any

from crossslot.errors import InputError, Place, Problem


class Journal:
    """One line a point, after its checksum. A line that a kill tore is skipped on reading."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self) -> dict[int, Any]:
        records = {}
        try:
            with self.path.open("rb") as file:
                for line in file:
                    checksum, _, text = line.rstrip().partition(b" ")
                    if text and checksum == _checksum(text):
                        index, record = json.loads(text)
                        records[index] = record
        except FileNotFoundError:
            pass
        except OSError as error:
            raise self._failure("read", error) from error
        return records

    def append(self, index: int, record: Any) -> None:
        text = json.dumps([index, record]).encode()
        try:
            with self.path.open("ab") as file:
                # The line feed comes first, so that a torn line never swallows the next.
                file.write(b"\n" + _checksum(text) + b" " + text)
        except OSError as error:
            raise self._failure("write", error) from error

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _failure(self, action: str, error: OSError) -> InputError:
        cause = f"cannot {action}: {error.strerror}; mend that, and the same command resumes"
        return InputError(Problem(cause, Place(str(self.path))))


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)
