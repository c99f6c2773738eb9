"""Solids as the text of a STEP file: a boundary representation of AP214, in mm."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from crossslot.constants import MM, Array
from crossslot.space.boundary.curves import Segment
from crossslot.space.boundary.sewing import Seam, SewnFace, Shell
from crossslot.space.boundary.surfaces import Cone, Plane, Surface, Torus, frame_at
from crossslot.version import __version__

_FILE = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('The air inside a waveguide part'),'2;1');
FILE_NAME('','',(''),(''),'crossslot {version}','crossslot {version}','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));
ENDSEC;
DATA;
{data}
ENDSEC;
END-ISO-10303-21;
"""


def step_text(solids: Iterable[tuple[str, list[Shell]]], slack: float) -> str:
    """Each solid has a name and its shells. Their faces meet within the `slack`."""
    data = _Data()
    axes = data.axes(np.eye(4))
    items = [axes, *(data.solid(*each) for each in solids)]
    shape = data.add("ADVANCED_BREP_SHAPE_REPRESENTATION", "''", items, _context(data, slack))
    data.add("SHAPE_DEFINITION_REPRESENTATION", _product(data), shape)
    return _FILE.format(version=__version__, data="\n".join(data.lines))


class _Data:
    """The entities of a file. Each method adds one, and returns its reference, such as '#7'."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.vertex, self.edge = cache(self._vertex), cache(self._edge)

    def add(self, kind: str, *fields: object) -> str:
        """A field of text stands as it is."""
        reference = f"#{len(self.lines) + 1}"
        self.lines.append(f"{reference} = {kind}{_written(fields)};")
        return reference

    def item(self, kind: str, *fields: object) -> str:
        """One whose first field is an empty name."""
        return self.add(kind, "''", *fields)

    def solid(self, name: str, shells: list[Shell]) -> str:
        outer = self._shell(shells[0], is_inside_out=False)
        cavities = [
            self.item("ORIENTED_CLOSED_SHELL", "*", self._shell(each, is_inside_out=True), False)
            for each in shells[1:]
        ]
        if cavities:
            return self.add("BREP_WITH_VOIDS", f"'{name}'", outer, cavities)
        return self.add("MANIFOLD_SOLID_BREP", f"'{name}'", outer)

    def axes(self, frame: Array) -> str:
        z, x = (self._direction(frame[:3, axis]) for axis in (2, 0))
        return self.item("AXIS2_PLACEMENT_3D", self._point(frame[:3, 3]), z, x)

    def _shell(self, shell: Shell, is_inside_out: bool) -> str:
        return self.item("CLOSED_SHELL", [self._face(each, is_inside_out) for each in shell])

    def _face(self, sewn: SewnFace, is_inside_out: bool) -> str:
        bounds = []
        for number, loop in enumerate(sewn.loops):
            edges = [self.item("ORIENTED_EDGE", "*", "*", self.edge(s), ahead) for s, ahead in loop]
            kind = "FACE_BOUND" if number else "FACE_OUTER_BOUND"
            bounds.append(self.item(kind, self.item("EDGE_LOOP", edges), not is_inside_out))
        sense = sewn.face.faces_along_normal != is_inside_out
        return self.item("ADVANCED_FACE", bounds, self._surface(sewn.face.surface), sense)

    def _surface(self, surface: Surface) -> str:
        if isinstance(surface, Plane):
            return self.item("PLANE", self.axes(surface.frame))
        if isinstance(surface, Cone):
            base = self.axes(surface.frame), MM * surface.radius
            if surface.angle:
                return self.item("CONICAL_SURFACE", *base, surface.angle)
            return self.item("CYLINDRICAL_SURFACE", *base)
        if isinstance(surface, Torus):
            radii = MM * surface.radius, MM * surface.tube
            return self.item("TOROIDAL_SURFACE", self.axes(surface.frame), *radii)
        controls = [list(map(self._point, row)) for row in surface.controls]
        form = ".UNSPECIFIED.", False, False, False
        return self.item(
            "B_SPLINE_SURFACE_WITH_KNOTS", *surface.degrees, controls, *form, *_knots(surface.knots)
        )

    def _edge(self, seam: Seam) -> str:
        ends = self.vertex(seam.start), self.vertex(seam.end)
        return self.item("EDGE_CURVE", *ends, self._curve(seam), True)

    def _curve(self, seam: Seam) -> str:
        curve, start = seam.curve, np.array(seam.start)
        if not isinstance(curve, Segment):
            controls = list(map(self._point, curve.points.c))
            form = ".UNSPECIFIED.", False, False, *_knots([curve.points.t])
            return self.item("B_SPLINE_CURVE_WITH_KNOTS", curve.points.k, controls, *form)
        if curve.angle:
            frame = frame_at(curve.centre, curve.axis, curve.centre - curve.middle)
            return self.item("CIRCLE", self.axes(frame), MM * curve.radius)
        step = self.item("VECTOR", self._direction(seam.end - start), 1.0)
        return self.item("LINE", self._point(start), step)

    def _vertex(self, point: tuple[float, ...]) -> str:
        return self.item("VERTEX_POINT", self._point(np.array(point)))

    def _point(self, point: Array) -> str:
        return self.item("CARTESIAN_POINT", (MM * point).round(10).tolist())

    def _direction(self, vector: Array) -> str:
        return self.item("DIRECTION", (vector / np.linalg.norm(vector)).round(13).tolist())


def _knots(directions: Iterable[Array]) -> Iterator[object]:
    """The multiplicities in each direction, the values in each, and their kind."""
    values, counts = zip(*(np.unique(each, return_counts=True) for each in directions), strict=True)
    yield from (each.tolist() for each in (*counts, *values))
    yield ".UNSPECIFIED."


def _written(field: object) -> str:
    if isinstance(field, bool):
        return ".T." if field else ".F."
    if isinstance(field, float):
        # A real number must have a decimal point.
        digits, mark, exponent = f"{field + 0.0:.14G}".partition("E")
        return digits + "." * ("." not in digits) + mark + exponent
    if isinstance(field, list | tuple):
        # Some readers take no long lines.
        return "(" + (",\n  " if len(field) > 8 else ",").join(map(_written, field)) + ")"
    return str(field)


def _context(data: _Data, slack: float) -> str:
    """The units, and how exact the geometry is."""
    units = [
        data.add("", "LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.)"),
        data.add("", "NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.)"),
        data.add("", "NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT()"),
    ]
    length = f"LENGTH_MEASURE({_written(float(f'{MM * slack:.2g}'))})"
    uncertainty = data.add(
        "UNCERTAINTY_MEASURE_WITH_UNIT", length, units[0], "'distance_accuracy_value'", "''"
    )
    return data.add(
        "",
        f"GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))"
        f"\n  GLOBAL_UNIT_ASSIGNED_CONTEXT({_written(units)}) REPRESENTATION_CONTEXT('','3D')",
    )


def _product(data: _Data) -> str:
    """A shape is read only as that of a product."""
    field = data.add(
        "APPLICATION_CONTEXT", "'core data for automotive mechanical design processes'"
    )
    standard = "'international standard'", "'automotive_design'", 2000
    data.add("APPLICATION_PROTOCOL_DEFINITION", *standard, field)
    contexts = [data.item("PRODUCT_CONTEXT", field, "'mechanical'")]
    product = data.add("PRODUCT", "'air'", "'air'", "''", contexts)
    data.add("PRODUCT_RELATED_PRODUCT_CATEGORY", "'part'", "$", [product])
    version = data.item("PRODUCT_DEFINITION_FORMATION", "''", product)
    stage = data.add("PRODUCT_DEFINITION_CONTEXT", "'part definition'", field, "'design'")
    definition = data.add("PRODUCT_DEFINITION", "'design'", "''", version, stage)
    return data.item("PRODUCT_DEFINITION_SHAPE", "''", definition)
