"""What a rectangular guide needs to know of a body that stands in it."""

from abc import ABC, abstractmethod
from typing import Self

from crossslot.constants import Array
from crossslot.solvers.guide.greens_function import Sources
from crossslot.solvers.interface import Field


class ProjectedBody(ABC):
    """It stands on the wall across `axis`, and its unknowns are those of a polarisation P.

    Outside the body that acts as the magnetic current curl P, eq. (40).
    """

    axis: int

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    @abstractmethod
    def level(self) -> int: ...

    @property
    @abstractmethod
    def sources(self) -> Sources:
        """Of curl P, for waves and apertures."""

    @property
    @abstractmethod
    def electric(self) -> Sources:
        """Of P itself, for other bodies."""

    @abstractmethod
    def moved(self, along_z: float) -> Self: ...

    @abstractmethod
    def resolved(self, wavenumber: float) -> Sources:
        """The `sources`, with enough polynomials for waves up to this wavenumber."""

    @abstractmethod
    def near_field(self, values: Array, k0: float, permittivity: complex, spread: float) -> Field:
        """Of the Gaussians up to `spread`, with the images in the two walls across its axis."""

    @abstractmethod
    def unresolved_loss(self, wavenumber: float) -> Array:
        """`[N, N]`: h . h over k^4 on those two walls, beyond standing waves of this wavenumber."""
