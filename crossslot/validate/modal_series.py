"""The guide's admittance to a narrow slot, summed mode by mode as in the thesis.

Mode (n, m) has n half-waves across the slotted wall and m towards the opposite one. Its term
is an integral over kz of the currents' Fourier transforms, divided by kz^2 + gamma^2.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import j0, jv

from crossslot.constants import Array
from crossslot.quadrature import composite
from crossslot.solvers.narrow_slot import Slot


@dataclass(frozen=True)
class ModalSeries:
    """For a slot in a wall `width` wide, at the distance `depth` from the opposite wall."""

    slot: Slot
    width: float
    depth: float
    k0: float

    def matrix(self, count: int) -> Array:
        """`[B, B]` from `count` x `count` modes."""
        total = np.zeros(1, complex)
        for _, ahead, behind, poles in self._rows(count, slice(None)):
            total = total + np.tensordot(
                ahead * poles.sum(axis=1)[:, None], behind, ((0, 1), (0, 1))
            )
        return (total + total.T) / 2

    def first_entry(self, count: int) -> Array:
        """The partial sums of Y11 over 1 x 1, 2 x 2 ... `count` x `count` modes."""
        terms = np.zeros((count, count), complex)
        for n, ahead, behind, poles in self._rows(count, slice(1)):
            products = np.sum(ahead * behind, axis=(0, 2))
            terms[n] += products.real @ poles + 1j * (products.imag @ poles)
        return terms.cumsum(axis=0).cumsum(axis=1).diagonal()

    def _rows(self, count: int, basis: slice) -> Iterator[tuple[int, Array, Array, Array]]:
        """For each n and each stretch of kz: two factors `[3, kz, B]`, and the poles `[kz, m]`."""
        index = np.arange(count)
        doubled = np.where(index, 2, 1)
        inwards = (index * np.pi / self.depth) ** 2 - self.k0**2
        signs = np.array([1, -(self.k0**2), -(self.k0**2)])[:, None, None] / (1j * self.k0)
        for n in range(count):
            across = n * np.pi / self.width
            for kz, weights in self._path(across):
                ahead = self._projected(kz, n, basis)
                behind = self._projected(-kz, n, basis) if np.iscomplexobj(kz) else ahead.conj()
                scale = doubled[n] * weights[:, None] / (np.pi * self.width * self.depth)
                poles = doubled / np.add.outer(kz**2 + across**2, inwards)
                yield n, ahead * signs * scale, behind, poles

    def _path(self, across: float) -> Iterator[tuple[Array, Array]]:
        """Along kz > 0: an arch over the poles of the modes that travel, then the real axis."""
        s, weights = composite(np.linspace(0, 2 * self.k0, 5), 8)
        height, turn = 0.3 * self.k0, np.pi / (2 * self.k0)
        yield (
            s + 1j * height * np.sin(turn * s),
            weights * (1 + 1j * height * turn * np.cos(turn * s)),
        )
        arm = self.slot.arms[0]
        end = 2 * self.k0 + 1.5 * across + 40 / arm.width
        yield composite(np.linspace(2 * self.k0, end, int(end * arm.length / 8)), 8)

    def _projected(self, kz: Array, n: int, basis: slice) -> Array:
        """The charges and z currents on the mode's cosine, and the t currents on its sine."""
        one, other = (
            self._transforms(kz, sign * n * np.pi / self.width, basis) * (sign * 1j) ** (n % 4)
            for sign in (1, -1)
        )
        return np.concatenate([(one + other)[:2] / 2, (one - other)[2:] / 2j])

    def _transforms(self, kz: Array, kt: float, basis: slice) -> Array:
        """`[3, kz, B]`: of the charges, and of the z and t parts of the currents."""
        slot, parts = self.slot, []
        for arm, direction in list(zip(slot.arms, slot.directions, strict=True))[basis]:
            along = (kz * direction.real + kt * direction.imag)[:, None]
            sideways = (kt * direction.real - kz * direction.imag) * arm.width / 2
            profile = jv(0, sideways) if np.iscomplexobj(kz) else j0(sideways)
            i, waves = np.arange(1, arm.sines + 1)[basis], along * arm.length / (2 * np.pi)
            sines = 1j**i * np.sinc(waves + i / 2) - (-1j) ** i * np.sinc(waves - i / 2)
            shift = np.exp(1j * (kz * slot.centre.real + kt * slot.centre.imag))
            current = sines * arm.length / 2j * (profile * shift)[:, None]
            parts.append(
                [-1j * along * current, direction.real * current, direction.imag * current]
            )
        return np.concatenate(parts, axis=2)
