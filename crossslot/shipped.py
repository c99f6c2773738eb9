"""The example netlists and the validation data that come with the program."""

from pathlib import Path
from typing import Literal

PACKAGE = Path(__file__).parent


def shipped_folder(name: Literal["netlists", "validation"]) -> Path:
    """A wheel holds these folders inside the package, and a checkout holds them beside it."""
    packed = PACKAGE / "data" / name
    return packed if packed.is_dir() else PACKAGE.parent / name
