"""The field inside a planar part, and beyond its ports."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.sections.rectangle_modes import RectangleModes, modes_on_grid, standing_waves
from crossslot.solvers.fields.modal import FromPlane
from crossslot.solvers.fields.vectors import mirror, placed
from crossslot.solvers.interface import Field
from crossslot.solvers.planar.layer import Layer, channels, to_channels
from crossslot.solvers.planar.resolution import SPILLED_MODES


@dataclass(frozen=True, eq=False)
class LayerField:
    """From u and w at the nodes, by eq. (37); in the axes of the outline."""

    layer: Layer
    k0: float
    scalars: Array

    def __call__(self, points: Array) -> Array:
        layer, k, kt = self.layer, self.k0, self.layer.kt
        space, depth = layer.forms.space, layer.part.depth
        across, spot = np.unique((points[:, 0] + 1j * points[:, 1]).round(13), return_inverse=True)
        is_image = (across.imag < 0) & bool(parity := layer.forms.parity)
        across = np.where(is_image, across.conj(), across)
        signs = (
            np.where(is_image, [[parity], [-parity]], 1) * [[1], [1j]] / (1 + abs(parity)) ** 0.5
        )
        samples, permittivity = (
            space.sample(across),
            layer.forms.permittivities[space.owners(across)],
        )
        (u, w), (u_x, w_x), (u_y, w_y) = (
            np.sum(self.scalars[:, samples.nodes] * each, axis=2) * signs for each in samples[1:]
        )
        u_y, w_y = np.array([u_y, w_y]) * (1 - 2 * is_image)
        square, jke = layer.squares(np.array(k), permittivity), 1j * k * permittivity
        electric = (-kt * u_x - 1j * k * w_y) / square, (-kt * u_y + 1j * k * w_x) / square, u
        magnetic = (kt * w_x + jke * u_y) / square, (kt * w_y - jke * u_x) / square, w
        waves = standing_waves(depth, layer.order + 1, points[:, 2] + depth / 2)
        cosine, sine = (each[:, -1] for each in waves)
        heights = np.array([[sine, sine, cosine], [cosine, cosine, sine]])
        return np.asarray(np.array([electric, magnetic])[:, :, spot] * heights).mT

    def spills(self, carried: Mapping[str, Modes]) -> Iterator[tuple[str, Field]]:
        """Of the modes that are not `carried` as waves, in the part's frame."""
        layer, part, at = self.layer, self.layer.part, np.array([self.k0])
        for name, waves in layer.waves.items():
            modes, sense = self._higher_modes(waves, carried[name]), 1 - 2 * part.is_front(name)
            across, is_w = channels(part, modes)
            (_, u), (w, _) = (
                layer.forms.amplitudes(name, each, SPILLED_MODES) for each in self.scalars
            )
            leaving = np.linalg.solve(
                to_channels(part, modes, at, sense)[0], np.where(is_w, w[across], u[across])
            )
            section = part.face(name).section
            voltages = leaving / np.sqrt(modes.admittance(at, section.permittivity)[0])
            frame = part.port_frame(name) @ (np.eye(4) if sense > 0 else mirror(2, 0))
            yield name, placed(FromPlane(modes, voltages, self.k0, section).field(), frame)

    def _higher_modes(self, waves: RectangleModes, carried: Modes) -> RectangleModes:
        part, sizes = self.layer.part, (waves.width, waves.height)
        counts = [SPILLED_MODES, self.layer.order + 1][:: 2 * part.axis - 1]
        kx, ky = (
            math.pi / size * np.arange(count) for size, count in zip(sizes, counts, strict=True)
        )
        modes = modes_on_grid(*sizes, kx, ky)
        is_own = (modes.m, modes.n)[part.axis] == self.layer.order
        is_higher = is_own & ~np.isin(modes.names, carried.names)
        return modes.select(np.flatnonzero(is_higher))
