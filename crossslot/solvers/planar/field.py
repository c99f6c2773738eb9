"""The field inside a planar part, and beyond its ports."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.sections.rectangle_modes import RectangleModes, modes_on_grid, standing_waves
from crossslot.solvers.fields.modal import FromPlane
from crossslot.solvers.fields.vectors import mirror, placed, summed
from crossslot.solvers.interface import Field
from crossslot.solvers.planar.layer import Layer, channels, to_channels
from crossslot.solvers.planar.resolution import SPILLED_MODES
from crossslot.solvers.planar.rings import Ring
from crossslot.solvers.planar.stack import Stack
from crossslot.structure.rods import WITHIN


def stack_field(
    stack: Stack, k0: float, entering: Array, carried: Mapping[str, Modes]
) -> tuple[Field, dict[str, Field]]:
    """In the part's frame; and beyond each port, that of the modes that are not `carried`."""
    part, at = stack.part, stack.off_cutoffs(np.array([k0]))
    solved, k0, layers = stack.solve(at), float(at[0]), []
    for layer, rows, own in zip(stack.layers, stack.rows, solved.own_fields, strict=True):
        scalars = layer.scalars(k0, np.append(entering[rows], own[0] @ entering))
        layers.append(LayerField(layer, k0, scalars, own[0] @ entering))
    within, fading = [placed(summed(layers), part.axes)], list[Field]()
    values, filling = solved.values[0] @ entering, part.section.permittivity
    for screw, rod in zip(part.screws, stack.rods, strict=True):
        from crossslot.solvers.rods.field import RadialField

        own, values = np.split(values, [rod.basis.size])
        for is_within, fields in ((True, within), (False, fading)):
            field = RadialField(rod.basis, own, k0, filling, len(layers), is_within)
            fields.append(placed(field, screw.placed.frame))
    spills = [dict(each.spills(carried)) for each in layers]
    beyond = {name: summed([*fading, *(each[name] for each in spills)]) for name in carried}
    return summed(within + fading), beyond


@dataclass(frozen=True, eq=False)
class LayerField:
    """From u and w at the nodes, by eq. (37); in the axes of the outline. Within a screw's circle,
    its `own_fields` are left out."""

    layer: Layer
    k0: float
    scalars: Array
    own_fields: Array

    def __call__(self, points: Array) -> Array:
        layer, k, kt, depth = self.layer, self.k0, self.layer.kt, self.layer.part.depth
        across, spot = np.unique((points[:, 0] + 1j * points[:, 1]).round(13), return_inverse=True)
        found, is_meshed = np.zeros((3, 2, len(across)), complex), np.ones(len(across), bool)
        permittivity = np.full(len(across), layer.part.section.permittivity, complex)
        for ring, amplitudes in self._regular():
            offsets = across - ring.screw.centre
            is_meshed[within := abs(offsets) < WITHIN * ring.screw.body.radius] = False
            rate = np.sqrt(-layer.squares(np.array(k), layer.part.section.permittivity) + 0j)
            found[..., within] = ring.within(amplitudes, complex(rate), offsets[within])
        if is_meshed.any():
            found[..., is_meshed], permittivity[is_meshed] = self._on_mesh(across[is_meshed])
        (u, w), (u_x, w_x), (u_y, w_y) = found * [[1], [1j]]
        square, jke = layer.squares(np.array(k), permittivity), 1j * k * permittivity
        electric = (-kt * u_x - 1j * k * w_y) / square, (-kt * u_y + 1j * k * w_x) / square, u
        magnetic = (kt * w_x + jke * u_y) / square, (kt * w_y - jke * u_x) / square, w
        waves = standing_waves(depth, layer.order + 1, points[:, 2] + depth / 2)
        cosine, sine = (each[:, -1] for each in waves)
        heights = np.array([[sine, sine, cosine], [cosine, cosine, sine]])
        return np.asarray(np.array([electric, magnetic])[:, :, spot] * heights).mT

    def _on_mesh(self, across: Array) -> tuple[Array, Array]:
        """`[3, 2, P]`: u and w, and their slopes by x and y; and the permittivities there."""
        forms, parity = self.layer.forms, self.layer.forms.parity
        is_image = (across.imag < 0) & bool(parity)
        across = np.where(is_image, across.conj(), across)
        nodes, *parts = forms.space.sample(across)
        found = np.array([np.sum(self.scalars[:, nodes] * each, axis=2) for each in parts])
        found *= np.where(is_image, [[parity], [-parity]], 1) / (1 + abs(parity)) ** 0.5
        found[2] *= 1 - 2 * is_image
        return found, forms.permittivities[forms.space.owners(across)]

    def _regular(self) -> Iterator[tuple[Ring, Array]]:
        """The amplitudes on each ring, less those of its screw's own field."""
        forms, rest = self.layer.forms, self.own_fields
        for ring in self.layer.rings:
            own, rest = np.split(rest, [ring.driven.sum()])
            amplitudes = np.concatenate(
                [
                    self.scalars[of_w, forms.free[of_w]]
                    @ forms.ring_loads(ring.screw, of_w, *ring.waves_of(of_w))
                    for of_w in np.unique(ring.is_w).astype(int).tolist()
                ]
            )
            amplitudes[ring.driven] -= own
            yield ring, amplitudes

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
