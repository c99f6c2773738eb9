"""S-parameters from high-order edge elements, modal ports and a spherical absorbing layer."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import ngsolve as ng
import numpy as np

from validation.fem.mesh import build_mesh, build_space
from validation.fem.model import AXES, ORIGIN, TINY, Case, Mode

LIGHT_SPEED = 299.792458  # mm GHz
FREE_SPACE_IMPEDANCE = 376.730313
GAIN, ABSORBED = "broadside_gain", "absorbed"
log = logging.getLogger(__name__)


def solve(case: Case, order: int, layers: int, frequencies: Sequence[float]) -> list[dict]:
    """Rows `{f, to, from, s}`, one for each frequency and pair of kept, propagating port modes."""
    entries: dict[tuple[float, str, str], complex] = defaultdict(complex)
    moments: dict[tuple[float, str], np.ndarray] = defaultdict(lambda: np.zeros(3, complex))
    for problem in _symmetry_classes(case, order, layers):
        walls = problem.walls
        for frequency in frequencies:
            modes, s, moment = problem.solve(frequency)
            shares = [(i, *share) for i, m in enumerate(modes) for share in _shares(case, m, walls)]
            for j, source, incident in shares:
                moments[frequency, source] += incident * moment[j]
                if case.sky and case.conductivity:
                    entries[frequency, ABSORBED, source] += incident**2 * problem.absorbed(j)
                for i, target, outgoing in shares:
                    entries[frequency, target, source] += outgoing * s[i, j] * incident
    if case.sky:
        for (frequency, source), moment in moments.items():
            k = _wavenumber(frequency)
            entries[frequency, GAIN, source] = k**2 / np.pi * np.sum(abs(moment) ** 2) + 0j
    keys = sorted(entries, key=lambda key: (key[0], key[2], key[1]))
    return [{"f": f, "to": to, "from": by, "s": entries[f, to, by]} for f, to, by in keys]


def fields_at(
    case: Case, order: int, layers: int, frequency: float, points: np.ndarray
) -> np.ndarray:
    """`[2, P, 3]`: E and H for a unit wave into the first port, with Z0 = 1 and lengths in mm."""
    total = np.zeros((2, len(points), 3), complex)
    for problem in _symmetry_classes(case, order, layers):
        for j, mode in enumerate(problem.solve(frequency)[0]):
            shares = dict(_shares(case, mode, problem.walls))
            if incident := shares.get(f"{case.ports[0].name}:TE10"):
                total += (
                    incident * problem.sampled(j, points) * [[[1]], [[1j / _wavenumber(frequency)]]]
                )
    return total


def _symmetry_classes(case: Case, order: int, layers: int) -> Iterator["_SymmetryClass"]:
    mesh = build_mesh(case, layers)
    classes = [dict(zip(case.mirrors, w, strict=True)) for w in product(*case.mirrors.values())]
    spaces = [build_space(case, mesh, order, walls) for walls in classes]
    if case.sky:  # only now: the layer's complex coordinates would spoil the element sizes
        mesh.SetPML(ng.pml.Radial(origin=ORIGIN, rad=case.sky[0], alpha=-2j), "pml")
    for walls, space in zip(classes, spaces, strict=True):
        yield _SymmetryClass(case, space, walls)


def _absorbing_medium(case: Case) -> list[ng.CF]:
    """It stretches each axis beyond the clear box; and its inverse. Graded edges may run into
    this, which they may not into NGSolve's own layer."""
    stretches = []
    for place, low, high in zip((ng.x, ng.y, ng.z), *case.clear, strict=True):
        depth = ng.IfPos(place - high, place - high, ng.IfPos(low - place, low - place, 0))
        stretches.append(1 + (1 - 4j) * depth / case.layer)
    sides = [stretches[0] * stretches[1] * stretches[2] / each**2 for each in stretches]
    return [
        ng.CF((a, 0, 0, 0, b, 0, 0, 0, c), dims=(3, 3)).Compile()
        for a, b, c in (sides, [1 / each for each in sides])
    ]


def _wavenumber(frequency: float) -> float:
    return 2 * np.pi * frequency / LIGHT_SPEED


def _shares(case: Case, mode: Mode, walls: Mapping[str, str]) -> Iterator[tuple[str, float]]:
    """The port modes of the whole structure that make up a mode of one symmetry class."""
    port = mode.port
    axis = next((axis for axis in walls if port.offset(axis) > TINY), None)
    if axis is None:
        yield f"{port.name}:{mode.name}", 1.0
        return
    image = port.centre - 2 * port.offset(axis) * np.array(AXES[axis])
    twin = next(other for other in case.ports if np.allclose(other.centre, image))
    yield f"{port.name}:{mode.name}", np.sqrt(0.5)
    yield f"{twin.name}:{mode.name}", np.sqrt(0.5) * (1 if walls[axis] == "m" else -1)


class _SymmetryClass:
    """The meshed part of a structure, with one kind of wall on each of its mirror planes."""

    def __init__(self, case: Case, space: ng.HCurl, walls: Mapping[str, str]) -> None:
        self.case, self.space, self.walls = case, space, walls
        e, w = space.TnT()
        self.modes = [
            mode
            for port in case.ports
            if all(port.offset(axis) > -TINY for axis in walls)
            for mode in port.modes(_wavenumber(max(case.frequencies)), walls)
        ]
        self.loads = []
        for mode in self.modes:
            face = ng.ds(f"port_{mode.port.name}", bonus_intorder=6)
            self.loads.append(ng.LinearForm(mode.pattern() * w.Trace() * face).Assemble().vec)
        self.projection = np.array([load.FV().NumPy() for load in self.loads])
        self.k_squared = ng.Parameter(1.0)
        self.form = ng.BilinearForm(space, symmetric=True, condense=True)
        if case.clear:
            medium, inverse = _absorbing_medium(case)
            self.form += (
                inverse * ng.curl(e) * ng.curl(w) - self.k_squared * (medium * e) * w
            ) * ng.dx
        else:
            self.form += (ng.curl(e) * ng.curl(w) - self.k_squared * e * w) * ng.dx
        self.wall = ng.ParameterC(0j)
        if case.conductivity:
            self.form += self.wall * e.Trace() * w.Trace() * ng.ds("metal")
        self.field = ng.GridFunction(space)
        log.info("%s: %d unknowns, %d port modes", case.name, space.ndof, len(self.modes))

    def solve(self, frequency: float) -> tuple[list[Mode], np.ndarray, np.ndarray]:
        """The kept modes, their S-matrix, and the integral of E over the apertures for each."""
        start = time.perf_counter()
        k = _wavenumber(frequency)
        responses = self._responses(k)
        gamma = np.sqrt(np.array([mode.kc**2 - k**2 for mode in self.modes], complex))
        is_te = np.array([mode.kind == "TE" for mode in self.modes])
        root = np.sqrt(np.where(is_te, 1j * k / gamma, gamma / (1j * k)))
        z = 1j * k * self.projection @ responses.T / np.outer(root, root)
        unit = np.eye(len(self.modes))
        s = np.linalg.solve(z + unit, z - unit)
        kept = [i for i, m in enumerate(self.modes) if m.name in m.port.keep and m.kc < k]
        shift = np.exp([gamma[i] * self.modes[i].port.lead for i in kept])
        self.solved = 1j * k * ((unit - s)[:, kept] * shift / root[:, None]).T @ responses
        moments = np.array(
            [self._moment(each) if self.case.sky else np.zeros(3) for each in self.solved]
        )
        log.info("  %g GHz: %.1f s", frequency, time.perf_counter() - start)
        s = s[np.ix_(kept, kept)] * np.outer(shift, shift)
        return [self.modes[i] for i in kept], s, moments

    def sampled(self, drive: int, points: np.ndarray) -> np.ndarray:
        """`[2, P, 3]`: E and its curl in the last solution, for unit power in the whole."""
        folded, signs = points.copy(), np.ones((2, *points.shape))
        for axis, wall in self.walls.items():
            normal = np.array(AXES[axis])
            is_image = points @ normal < 0
            folded[is_image] *= 1 - 2 * normal
            signs[:, is_image] *= np.outer([1, -1], 1 - 2 * normal)[:, None] * (
                1 - 2 * (wall == "e")
            )
        places, values = self.space.mesh(*folded.T), np.zeros(signs.shape, complex)
        for unit, part in ((1, self.solved[drive].real), (1j, self.solved[drive].imag)):
            self.field.vec.FV().NumPy()[:] = part
            self.field.vec.data += self.form.harmonic_extension * self.field.vec
            values += unit * np.array([self.field(places), ng.curl(self.field)(places)])
        return values * signs * 0.5 ** (len(self.walls) / 2)

    def absorbed(self, drive: int) -> float:
        """By the metal within the dome, in the last solution."""
        mesh, field = self.space.mesh, self.field
        field.vec.FV().NumPy()[:] = self.solved[drive]
        is_counted = ng.IfPos(
            self.case.sky[0] ** 2 - ng.x**2 - ng.z**2, 1, ng.IfPos(-TINY - ng.y, 1, 0)
        )
        square = is_counted * ng.Norm(field.Trace()) ** 2
        integral = ng.Integrate(square, mesh, ng.BND, order=10, definedon=mesh.Boundaries("metal"))
        return abs(integral) / (2 * self.resistance)

    def _responses(self, k: float) -> np.ndarray:
        self.k_squared.Set(k * k)
        if self.case.conductivity:
            self.resistance = np.sqrt(1e3 * k / (2 * self.case.conductivity * FREE_SPACE_IMPEDANCE))
            self.wall.Set(1j * k / ((1 + 1j) * self.resistance))
        self.form.Assemble()
        flags = {"ordering": "metis", "refinement": 0, "symmetric": True, "iparm26": 0}
        inverse = self.form.mat.Inverse(self.space.FreeDofs(True), inverse="pardiso", flags=flags)
        responses = np.empty_like(self.projection)
        for row, load in enumerate(self.loads):
            self.field.vec.data = inverse * load
            responses[row] = self.field.vec.FV().NumPy()
        return responses

    def _moment(self, coefficients: np.ndarray) -> np.ndarray:
        """Over the apertures and their images, for unit power in the whole structure."""
        mesh = self.space.mesh
        self.field.vec.FV().NumPy()[:] = coefficients
        apertures = mesh.Boundaries("aperture")
        moment = np.array(
            ng.Integrate(self.field.Trace() * 1, mesh, ng.BND, order=8, definedon=apertures)
        )
        for axis, wall in self.walls.items():
            normal = np.array(AXES[axis])
            moment = np.sqrt(2) * moment * (normal if wall == "e" else 1 - normal)
        return moment
