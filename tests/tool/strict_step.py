"""A reader of STEP solids by ISO 10303-42. Unlike a CAD program, it mends nothing."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.interpolate import BSpline, NdBSpline
from scipy.spatial import KDTree

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2


def parsed(tokens):
    fields = []
    for token in tokens:
        if token == ")":
            break
        fields.append(parsed(tokens) if token == "(" else token)
    return fields


def reals(fields):
    assert all(re.fullmatch(r"-?\d+\.\d*(E[+-]\d+)?", each) for each in fields)
    return np.array(fields, float)


def knots(counts, values):
    return np.repeat(reals(values), list(map(int, counts)))


def slopes(surface, places):
    return [(surface(places + step) - surface(places - step)) / 2e-5 for step in 1e-5 * np.eye(2)]


class StrictStep:
    """`volumes` lists each solid's name and volume."""

    def __init__(self, path):
        text = Path(path).read_text(encoding="ascii")
        self.slack = float(re.search(r"LENGTH_MEASURE\((.*?)\)", text)[1])
        self.entities = {
            name: [kind, *parsed(iter(re.findall(r"'[^']*'|[()]|[^,()\s]+", fields)))[1:]]
            for name, kind, fields in re.findall(r"(#\d+) = (\w*)\((.*?)\);\n", text, re.DOTALL)
        }
        assert set(re.findall(r"#\d+", text)) == set(self.entities)
        self.kinds = Counter(kind for kind, *_ in self.entities.values())
        self.volumes = [
            (name, self.solid(reference))
            for reference, name in re.findall(r"(#\d+) = \w*BREP(?:_WITH_VOIDS)?\('(.*?)'", text)
        ]

    def solid(self, name):
        _, outer, *more = self.entities[name]
        cavities = [self.entities[each] for each in (more[0] if more else ())]
        assert all(sense == ".F." for *_, sense in cavities)
        return self.shell(outer) - sum(self.shell(each[2]) for each in cavities)

    def shell(self, name):
        passed = Counter()
        volume = sum(self.face(each, passed) for each in self.entities[name][1])
        assert all(count == passed[edge, not ahead] == 1 for (edge, ahead), count in passed.items())
        assert volume > 0
        return volume

    def face(self, name, passed):
        """Its share of the volume, by the theorems of Gauss and Green."""
        _, bounds, surface, sense = self.entities[name]
        surface, inverse = self.surface(surface)
        volume = 0.0
        for number, bound in enumerate(bounds):
            points = self.loop(bound, passed)
            places = inverse(points)
            assert abs(surface(places) - points).max() < self.slack
            places = np.vstack([places, places[:1]])
            area = np.trapezoid(places[:, 0], places[:, 1])
            assert (area > 0) == ((sense == ".T.") == (number == 0))
            rim = places[:-1, None] + NODES[:, None] * np.diff(places, axis=0)[:, None]
            inner = rim[:, :, None] * np.column_stack([NODES, np.ones(len(NODES))])
            flux = np.sum(surface(inner) * np.cross(*slopes(surface, inner)), axis=-1) / 3
            volume += (flux @ WEIGHTS * rim[..., 0]) @ WEIGHTS @ np.diff(places[:, 1])
        return volume

    def loop(self, bound, passed):
        _, loop, sense = self.entities[bound]
        way = 1 if sense == ".T." else -1
        corners, points = [], []
        for each in self.entities[loop][1][::way]:
            *_, edge, ahead = self.entities[each]
            step = way if ahead == ".T." else -way
            passed[edge, step > 0] += 1
            corners.append(self.entities[edge][1:3][::step])
            points.append(self.edge(edge)[::step])
        assert all(one[1] == two[0] for one, two in pairwise(corners + corners[:1]))
        return np.concatenate(points)

    def edge(self, name):
        """Points on it. They stop short of its corners, where a surface may have a pole."""
        _, *corners, curve, sense = self.entities[name]
        assert sense == ".T."
        ends = np.array([self.point(self.entities[each][1]) for each in corners])
        kind, *fields = self.entities[curve]
        shares = np.linspace(0, 1, 2 if kind == "LINE" else 200).clip(1e-7, 1 - 1e-7)
        if kind == "LINE":
            origin, way = self.point(fields[0]), self.point(self.entities[fields[1]][1])
            first, last = (ends - origin) @ way
            assert last > first
            points = origin + np.outer(first + shares * (last - first), way)
        elif kind == "CIRCLE":
            origin, (x, y, _) = self.axes(fields[0])
            first, last = np.angle((ends - origin) @ (x + 1j * y))
            turns = np.exp(1j * (first + shares * ((last - first) % (2 * np.pi))))
            points = origin + reals(fields[1:]) * np.outer(turns, x - 1j * y).real
        else:
            controls = list(map(self.point, fields[1]))
            points = BSpline(knots(*fields[5:7]), controls, int(fields[0]))(shares)
        assert abs(points[[0, -1]] - ends).max() < self.slack + 1e-6 * np.ptp(points, axis=0).max()
        return points

    def surface(self, name):
        """The maps from its two parameters to space, and back."""
        kind, *fields = self.entities[name]
        if kind.startswith("B_SPLINE"):
            return self.spline(fields)
        (origin, axes), sizes = self.axes(fields[0]), [*reals(fields[1:]), 0]
        if kind == "PLANE":
            return lambda uv: origin + uv @ axes[:2], lambda points: (points - origin) @ axes[:2].T
        is_torus = kind == "TOROIDAL_SURFACE"
        assert 0 <= sizes[1] < (sizes[0] if is_torus else np.pi / 2)

        def surface(uv):
            u, v = np.moveaxis(uv, -1, 0)
            profile = sizes[1] * np.exp(1j * v) if is_torus else v * (np.tan(sizes[1]) + 1j)
            around = (sizes[0] + profile.real) * np.exp(1j * u)
            return origin + np.stack([around.real, around.imag, profile.imag], axis=-1) @ axes

        def inverse(points):
            x, y, z = axes @ (points - origin).T
            v = np.unwrap(np.arctan2(z, np.hypot(x, y) - sizes[0])) if is_torus else z
            return np.column_stack([np.arctan2(-y, -x) + np.pi, v])

        return surface, inverse

    def spline(self, fields):
        controls = np.array([list(map(self.point, row)) for row in fields[2]])
        both = knots(fields[7], fields[9]), knots(fields[8], fields[10])
        surface = NdBSpline(both, controls, tuple(map(int, fields[:2])))
        grid = (np.indices((80, 80)).reshape(2, -1).T + 0.5) / 80

        def inverse(points):
            places = grid[KDTree(surface(grid)).query(points)[1]]
            for _ in range(25):
                back = np.linalg.pinv(np.stack(slopes(surface, places), axis=-1))
                step = (back @ (points - surface(places))[..., None])[..., 0]
                places = (places + step.clip(-0.1, 0.1)).clip(0, 1)
            return places

        return surface, inverse

    def axes(self, name):
        origin, z, x = map(self.point, self.entities[name][1:])
        assert abs(x @ z) < 1e-9
        return origin, np.array([x, np.cross(z, x), z])

    def point(self, name):
        return reals(self.entities[name][1])
