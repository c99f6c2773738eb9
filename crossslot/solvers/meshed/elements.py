"""What a mesh of edge elements offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from crossslot.constants import Array


class PortForms(NamedTuple):
    """Over the functions of a port's face, which have these `places` among the free ones, or -1.

    `along_x` and `along_y` take a mode's e at the section's `points` to loads. `mass` and `curls`
    are their forms, and those that are `inner` vanish on the rim. `slopes` are the gradients of
    the potentials that do, and `squares` is the form of those.
    """

    places: Array
    points: Array
    along_x: Any
    along_y: Any
    mass: Array
    curls: Array
    inner: Array
    slopes: Array
    squares: Array


class EdgeElements(ABC):
    """They have so many free functions as `size`. Their terms are the forms of the curls, of the
    fields in each of the `fillings`, and of those on the metal if it is lossy. `volume` is the
    part's in cubic metres, each piece times its refractive index cubed."""

    size: int
    fillings: Sequence[complex]
    volume: float

    @abstractmethod
    def combined(self, factors: Array) -> Any:
        """The terms times these real factors, as an operator with a `diagonal()`."""

    @abstractmethod
    def inverse(self, factors: Array) -> Callable[[Array], Array]:
        """Of the same, for columns."""

    @abstractmethod
    def port_forms(self, name: str) -> PortForms: ...

    @abstractmethod
    def sampled(self, values: Array, points: Array) -> Array:
        """`[2, P, 3]`: E and its curl; 0 outside the mesh."""
