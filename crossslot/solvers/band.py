"""A band of frequencies."""

from typing import NamedTuple


class Band(NamedTuple):
    """From the free-space wavenumber `lowest` to `highest`."""

    lowest: float
    highest: float
