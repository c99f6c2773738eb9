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


def round_plane_form(basis: Basis, k0: Array, nepers: float) -> Array:
    """The same with the kernel 1/kappa^2: F of eq. (34). A rule that is symmetric about the pole
    gives its principal value."""
    modes, split = basis.modes, 2 * k0.max()
    assert isinstance(modes, LayeredCircleModes)
    nodes, weights = gauss(2 * (4 + int(nepers / 4 + 0.3 * split * modes.radius)))

    def kernel(k: Array, wavenumbers: Array = k0) -> Array:
        of_tm = 1 / (1 - (k / wavenumbers[:, None]) ** 2)
        return np.array([np.ones_like(of_tm), of_tm])

    def up_to_split(order: int, wavenumber: Array) -> Array:
        lengths = np.array([2 * wavenumber, split - 2 * wavenumber])
        k = (np.array([0 * wavenumber, 2 * wavenumber]) + lengths * nodes).ravel()
        principal = modes.summed(order, k, kernel(k, wavenumber) * k * (lengths * weights).ravel())
        residue = modes.summed(order, wavenumber, np.array([0, 1])[:, None, None] * wavenumber**2)
        return np.asarray(principal[0] + 0.5j * np.pi * residue[0])

    def form(order: int) -> Array:
        near = np.array([up_to_split(order, wavenumber) for wavenumber in k0[:, None]])
        return np.asarray(near + beyond(modes, order, split, kernel, nepers))

    return basis.mixed(basis.mixed(modes.by_order(form, modes, IDENTITY)).mT)
