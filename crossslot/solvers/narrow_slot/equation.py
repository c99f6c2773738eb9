"""Galerkin's form of the condition that tangential H is continuous through the slots."""

from collections.abc import Sequence

import numpy as np

from crossslot.constants import Array
from crossslot.solvers.narrow_slot.arms import MOST_CROWDING, Slot, admittance, clearances, sample
from crossslot.solvers.narrow_slot.guide_kernel import GuideKernel
from crossslot.solvers.narrow_slot.resolution import POINTS_ACROSS, points_along
from crossslot.solvers.narrow_slot.singular import singular_kernels, singular_reactions

# Stands in for a distance of zero, as a share of an arm's width: the smooth rest is flat there.
COINCIDENT = 1e-5


class SlotEquation:
    """The admittances that the guide and the half-space show to the currents on the arms.

    Y_ij = 1/(j k0) times the integral of (div m_i div m_j - k0^2 m_i . m_j) G over both arms.
    `split` overrides the point at which the guide's series is divided, which changes no result.
    """

    def __init__(
        self,
        slots: Sequence[Slot],
        width: float,
        depth: float,
        k0_max: float,
        level: int,
        split: float | None = None,
    ) -> None:
        self.slots = slots
        arms = [arm for slot in slots for arm in slot.arms]
        longest = max(arm.length for arm in arms)
        crowding = min(longest / min(clearances(slots, width)), MOST_CROWDING)
        along = points_along(level, k0_max * longest, crowding)
        self.samples = sample(slots, along, POINTS_ACROSS(level))
        points, owner = self.samples.points, self.samples.slot
        floor = COINCIDENT * min(arm.width for arm in arms)
        self.distance = np.maximum(abs(np.subtract.outer(points, points)), floor)
        self.singular = singular_kernels(self.distance) * np.equal.outer(owner, owner)
        split = split or min(1 / k0_max**2, width * depth / 4)
        self.guide = GuideKernel(self.samples, width, depth, split, self.distance, self.singular)

    def inside(self, k0: float) -> Array:
        return self._admittance(self.guide.reactions(k0), k0)

    def outside(self, k0: float) -> Array:
        kernel = np.exp(-1j * k0 * self.distance) / (2 * np.pi * self.distance)
        smooth = kernel - self.singular[0] - k0**2 * self.singular[1]
        return self._admittance(self.samples.reactions(smooth), k0)

    def _admittance(self, smooth: Array, k0: float) -> Array:
        start = 0
        for slot in self.slots:
            static, dynamic = singular_reactions(slot.arms)
            own = slice(start, start := start + static.shape[-1])
            smooth[:, own, own] += static + k0**2 * dynamic
        return admittance(smooth, k0)
