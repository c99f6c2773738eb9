"""One round aperture with itself, by the Hankel transforms of its functions; eq. (22)."""

import numpy as np

from crossslot.apertures import Basis
from crossslot.apertures.circle import LayeredCircleModes, beyond
from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.sections import IDENTITY


def round_self_form(basis: Basis, k0: Array, nepers: float) -> Array:
    """`[F, N, N]`. Up to twice the highest k0, substitutions take the branch point out of gamma."""
    modes, split = basis.modes, 2 * k0.max()
    assert isinstance(modes, LayeredCircleModes)
    nodes, weights = gauss(8 + int(nepers / 2 + 0.6 * split * modes.radius))

    def evanescent(k: Array) -> Array:
        gamma = np.sqrt(k**2 - k0[:, None] ** 2)
        return np.array([gamma, -(k0[:, None] ** 2) / gamma])

    def up_to_split(order: int, wavenumber: float) -> Array:
        angles, span = np.pi / 2 * nodes, np.arccosh(split / wavenumber)
        k = wavenumber * np.append(np.sin(angles), np.cosh(span * nodes))
        gamma = wavenumber * np.append(1j * np.cos(angles), np.sinh(span * nodes))
        steps = k * abs(gamma) * np.append(np.pi / 2 * weights, span * weights)
        return modes.summed(order, k, steps * np.array([[gamma], [-(wavenumber**2) / gamma]]))[0]

    def form(order: int) -> Array:
        near = np.array([up_to_split(order, wavenumber) for wavenumber in k0])
        return np.asarray(near + beyond(modes, order, split, evanescent, nepers))

    return basis.mixed(basis.mixed(modes.by_order(form, modes, IDENTITY)).mT)
