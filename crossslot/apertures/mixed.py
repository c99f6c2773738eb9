"""A basis made of combinations of another one's functions."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crossslot.apertures.basis import Basis, StaticForms
from crossslot.apertures.kernels import Tensor
from crossslot.apertures.spans import Span
from crossslot.constants import Array
from crossslot.sections import Modes, Placement

if TYPE_CHECKING:
    from crossslot.apertures.rim import Rim


class MixedBasis(Basis):
    is_mixed = True

    def __init__(self, parent: Basis, combinations: Array) -> None:
        super().__init__(parent.outline, parent.modes, parent.level)
        self.parent, self.combinations = parent, combinations
        self.mixture = parent.mixture @ combinations

    @property
    def size(self) -> int:
        return int(self.combinations.shape[1])

    @cached_property
    def static_forms(self) -> StaticForms:
        return StaticForms(
            *(self.combinations.T @ form @ self.combinations for form in self.parent.static_forms)
        )

    @property
    def rim(self) -> "Rim | None":
        return self.parent.rim

    def unmixed(self, overlap: Array) -> Array:
        return np.asarray(np.linalg.lstsq(self.mixture.T, overlap.T)[0].T)

    def mixed(self, products: Array) -> Array:
        return np.asarray(products @ self.mixture)

    def means(self, values: Array) -> Array:
        return np.asarray(values @ self.mixture**2)

    def overlap(self, modes: Modes, placement: Placement) -> Array:
        return np.asarray(self.parent.overlap(modes, placement) @ self.combinations)

    def products(self, modes: Modes) -> Array:
        return np.asarray(self.parent.products(modes) @ self.combinations)

    def has_layers(self, placement: Placement, axis: int) -> bool:
        return self.parent.has_layers(placement, axis)

    def most_terms(self, placement: Placement) -> int:
        return self.parent.most_terms(placement)

    def integrals(
        self,
        tests: Callable[[Array], Array],
        count: int,
        density: float,
        evens: int | None = None,
        is_smooth: bool = True,
    ) -> Array:
        return np.asarray(
            self.parent.integrals(tests, count, density, evens, is_smooth) @ self.combinations
        )

    def projected(self, turn: Placement, spans: tuple[Span, Span]) -> tuple[Tensor, Tensor, Tensor]:
        parts = self.parent.projection(turn, (spans[0].division, spans[1].division)).parts
        x, y, z = (Tensor(part.factors, part.core @ self.combinations) for part in parts)
        return x, y, z
