"""A specification's worst value from plain, very fine samples of one model.

It shares the solver with crossslot's own verdicts, but none of their interpolation or searching.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.interpolate import make_interp_spline

from crossslot import Netlist, antenna_figures, simulate
from crossslot.analysis.cores import Cores
from crossslot.analysis.ports import scattering_matrix
from crossslot.analysis.solutions import Solutions
from crossslot.assembly import Model
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Specification
from crossslot.quadrature import lagrange, lobatto
from crossslot.results.panels import Panels

THETA, PHI = np.linspace(0, 90, 91), np.arange(0, 360, 2.0)
# A cut is solved in steps of half a degree, and its complex field is splined to these angles.
CUT = np.linspace(-90, 90, 18001)
HALF_STEP, NODES, LAST_TERMS = 1e-7, 21, 3e-7

Field = Callable[[Array, Array], Array]


def _db(waves: Array) -> Array:
    return 20 * np.log10(np.maximum(abs(waves), 1e-15))


class FineSamples:
    def __init__(self, netlist: Netlist, model: Model) -> None:
        self.netlist, self.model = netlist, model
        self._solved: dict[float, tuple[Array, Array, Array]] = {}

    def values(self, specification: Specification, frequency: Array) -> Array:
        """At each frequency; the worst of all planes, where it has several."""
        quantity, source = specification.quantity, specification.source
        waves = (
            self.netlist.excitation
            if source is None
            else np.eye(len(self.netlist.circuit.labels))[source]
        )
        waves = waves / np.linalg.norm(waves)
        s, radiation, fields = self._at(frequency)
        if quantity == "group_delay":
            below, above = (self._at(frequency * (1 + x * HALF_STEP))[0] @ waves for x in (-1, 1))
            turn = np.angle(above / below)[:, specification.target]
            return -1e9 * turn / (4 * np.pi * HALF_STEP * frequency)
        if specification.target is not None:
            wave = (s @ waves)[:, specification.target]
            return np.angle(wave, deg=True) if quantity == "phase" else -_db(wave)
        if quantity in ("return_loss", "vswr"):
            size = abs((s @ waves)[:, waves != 0] / waves[waves != 0]).max(axis=1)
            return (1 + size) / np.maximum(1 - size, 1e-15) if quantity == "vswr" else -_db(size)
        found = [
            self._of_pattern(specification, each, own @ waves)
            for each, own in zip(frequency, fields, strict=True)
        ]
        radiated = (radiation @ waves @ waves.conj()).real
        return np.array(found) - 10 * np.log10(radiated) * (quantity == "directivity")

    def _at(self, frequency: Array) -> list[Array]:
        """A costly model is solved at the nodes of polynomials, whose pieces are halved until their
        last terms vanish."""
        if len(frequency) < 3 or (self.netlist.far_field is None and self._is_cheap):
            return self._solved_at(frequency)
        pieces, found = [self.netlist.span], {}
        while pieces:
            low, high = pieces.pop()
            slack = 2 * HALF_STEP * high * np.isin([low, high], self.netlist.span)
            if not len(
                own := np.flatnonzero(
                    (low - slack[0] <= frequency) & (frequency <= high + slack[1])
                )
            ):
                continue
            solved = self._solved_at(nodes := lobatto(low, high, NODES))
            if Panels(NODES).tails(solved[0].T).max() > LAST_TERMS and high - low > 1e-4 * high:
                pieces += [(low, (low + high) / 2), ((low + high) / 2, high)]
                continue
            parts = (np.tensordot(lagrange(nodes, frequency[own]), each, 1) for each in solved)
            found.update(zip(own.tolist(), zip(*parts, strict=True), strict=True))
        return list(map(np.array, zip(*map(found.get, range(len(frequency))), strict=True)))

    @property
    def _is_cheap(self) -> bool:
        return self.model.network.operations < 1e7 and not any(
            solver.levels for solver in self.model.plan.solvers.values()
        )

    def _solved_at(self, frequency: Array) -> list[Array]:
        missing = np.array([each for each in frequency.tolist() if each not in self._solved])
        k0 = 2 * np.pi * missing / LIGHT_SPEED
        for batch, (response, _) in Solutions(self.model, k0, Cores(1), 1e-9).solve(
            np.arange(len(k0))
        ):
            parts = (
                scattering_matrix(self.model, k0[batch], response),
                response.radiation,
                response.fields,
            )
            self._solved.update(zip(missing[batch].tolist(), zip(*parts, strict=True), strict=True))
        return list(map(np.array, zip(*map(self._solved.get, frequency.tolist()), strict=True)))

    def _of_pattern(self, specification: Specification, frequency: float, unknowns: Array) -> float:
        def field(theta: Array, phi: Array) -> Array:
            """Along x and y by Ludwig's third definition, `[2, theta, phi]`."""
            k0, phi = np.array([2 * np.pi * frequency / LIGHT_SPEED]), np.radians(phi)
            radiator = self.model.radiators[0]
            a, b = np.array(
                radiator.far_field(unknowns[None, :, None], k0, np.radians(theta), phi)
            )[:, 0, 0]
            return np.array([a * np.cos(phi) - b * np.sin(phi), a * np.sin(phi) + b * np.cos(phi)])

        def size(theta: Array, phi: Array) -> Array:
            return np.linalg.norm(field(theta, phi), axis=0)

        def cut(phi: float) -> Array:
            theta = CUT[::50]
            spline = make_interp_spline(theta, field(theta, np.array([phi]))[..., 0].T, 7)
            return _db(np.linalg.norm(spline(CUT), axis=1))

        quantity, plane = specification.quantity, specification.plane
        if plane is not None:
            return _in_a_cut(quantity, cut(plane))
        if specification.direction:
            x, y = field(*np.reshape(specification.direction, (2, 1))).ravel()
            right, left = abs(x + 1j * y), abs(x - 1j * y)
            return float(
                _db(
                    (right + left) / (right - left)
                    if quantity == "axial_ratio"
                    else np.hypot(abs(x), abs(y))
                )
            )
        if quantity == "cross_polar_level":
            cross, co = (_peak(lambda *at, i=i: abs(field(*at)[i])) for i in (0, 1))
            return cross - co
        if quantity == "edge_taper":

            def right_hand(theta: Array, phi: Array) -> Array:
                return abs(np.tensordot([1, 1j], field(theta, phi), 1))

            rim = _db(right_hand(np.array([-1, 1]) * specification.edge, np.arange(0, 180, 0.05)))
            return float(rim.mean(axis=0).max()) - _peak(right_hand)
        if quantity == "side_lobe_level":
            own_cut = cut(self._plane_of_the_beam(frequency))
            return max(_side_lobe(size) - _peak(size), _in_a_cut(quantity, own_cut))
        return _peak(size)

    def _plane_of_the_beam(self, frequency: float) -> float:
        """Its choice is a convention, and is taken from crossslot."""
        single = replace(self.netlist, frequency=np.array([frequency]), specifications=())
        return float(antenna_figures(simulate(single, level=1, jobs=1)).cut_phi[0])


def _zoomed(size: Field, theta: float, phi: float) -> float:
    """The top of a lobe in dB, from ever finer grids around one of its samples."""
    for step in (0.5, 0.5, 0.5, 0.06, 0.008):
        thetas = (theta + step * np.arange(-8, 9) / 2).clip(-90, 90)
        phis = phi + step * np.arange(-8, 9) / max(abs(np.sin(np.radians(theta))), 0.02)
        sizes = size(thetas, phis)
        row, column = np.unravel_index(sizes.argmax(), sizes.shape)
        theta, phi = thetas[row], phis[column]
    return float(_db(sizes.max()))


def _highest(size: Field, sizes: Array) -> float:
    """Of all directions in which the `sizes` are not 0; close rivals are zoomed in on as well."""
    is_top = sizes == ndimage.maximum_filter(sizes, 3, mode=("nearest", "wrap"))
    tops = np.argwhere(is_top & (sizes > 0.9 * sizes.max()))
    tops = tops[np.argsort(-sizes[*tops.T])][:8]
    return max((_zoomed(size, THETA[i], PHI[j]) for i, j in tops), default=-np.inf)


def _peak(size: Field) -> float:
    return _highest(size, size(THETA, PHI))


def _side_lobe(size: Field) -> float:
    """The peak's level is spread over the pattern as far as the way there allows. What stands 1 dB
    above that flood is a side lobe."""
    sizes = size(THETA, PHI)
    flood = np.where(sizes == sizes.max(), sizes, 0)
    while True:
        wider = np.minimum(ndimage.maximum_filter(flood, 3, mode=("nearest", "wrap")), sizes)
        if np.array_equal(wider, flood):
            return _highest(size, sizes * (sizes > flood * 10 ** (1 / 20)))
        flood = wider


def _in_a_cut(quantity: str, levels: Array) -> float:
    top = int(np.argmax(levels))
    sides = levels[top::-1] - levels[top], levels[top:] - levels[top]
    if quantity == "beam_theta":
        if not 0 < top < len(CUT) - 1:
            return float(CUT[top])
        bend, slope, _ = np.polyfit(CUT[top - 1 : top + 2] - CUT[top], levels[top - 1 : top + 2], 2)
        return float(CUT[top] - slope / (2 * bend))
    if quantity == "beamwidth":
        half, width = 10 * np.log10(0.5), 0.0
        for side in sides:
            if not (side < half).any():
                return np.inf
            last = int(np.argmax(side < half))
            width += last - (half - side[last]) / (side[last - 1] - side[last])
        return width * (CUT[1] - CUT[0])
    beyond = (
        side[np.logical_or.accumulate(side > np.minimum.accumulate(side) + 1e-3)] for side in sides
    )
    return float(max(each.max(initial=-np.inf) for each in beyond))
