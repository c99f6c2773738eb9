from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from crossslot import limits
from crossslot.blocks import Assembly, Block
from crossslot.errors import GeometryError, InputError
from crossslot.extras import require
from crossslot.keys import Keys, Mistakes, Read, Scope, entries
from crossslot.keys.fields import NUMBER, TEXT, read_length, read_list
from crossslot.keys.mistakes import Collector, quoted
from crossslot.keys.sections import Materials
from crossslot.sections import Circle, Section
from crossslot.structure import solid
from crossslot.structure.cad.ports import port_face
from crossslot.structure.cad.reading import read_drawing, sharp_wires

_TRIPLE = {"type": "array", "items": NUMBER, "minItems": 3, "maxItems": 3}


def _parse_step(text: str, _: Path) -> solid.Drawing:
    try:
        require("ngsolve")
        return read_drawing(text)
    except (GeometryError, InputError) as refusal:
        raise Mistakes(str(refusal)) from None


def _read_file(value: object, scope: Scope) -> tuple[solid.Drawing, Section]:
    """With the netlist's own metal."""
    drawing = scope.reading.files.read(scope.folder, value, limits.STEP_BYTES, _parse_step)
    return drawing, scope.of_metal(Circle(1.0))


def _triple(read: Any) -> Read:
    def reader(value: object, scope: Scope) -> tuple[float, ...]:
        if not isinstance(value, list) or len(value) != 3:
            raise Mistakes(f"expected [x, y, z], not {quoted(value)}")
        return tuple(read_list(value, read, scope))

    return Read(reader, _TRIPLE)


class FacePort(Keys):
    """A point `at` a flat face, and the direction that is `up` in the port's section."""

    at: Annotated[tuple[float, ...], _triple(read_length)]
    up: Annotated[tuple[float, ...], _triple(lambda value, scope: scope.number(value))]


class SolidBlock(Block, Materials):
    """The air inside any part, from a STEP file; every face but the `ports` is metal.

    It is solved by finite elements, and needs the extra 'fem'.
    """

    file: Annotated[tuple[solid.Drawing, Section], Read(_read_file, TEXT)]
    ports: Annotated[dict[str, FacePort], entries(FacePort)]

    def assemble(self) -> Assembly:
        drawing, materials, collector = self.file[0], self.applied(self.file[1]), Collector()
        ports: list[solid.SolidPort] = []
        # Wherever a 1 is written, it is the front.
        for i, name in enumerate(sorted(self.ports, key=lambda name: name != "1")):
            with collector.at("ports", name):
                keys = self.ports[name]
                face, number, shape, frame = port_face(
                    drawing, np.array(keys.at), np.array(keys.up), not i
                )
                if taken := [port.name for port in ports if port.face == face]:
                    raise Mistakes(f"its face already has the port {quoted(taken[0])}")
                filling = drawing.fillings[number] or materials.permittivity
                section = replace(materials, shape=shape, permittivity=filling)
                ports.append(
                    solid.SolidPort(
                        name, face, number, section, tuple(map(tuple, frame[:3].tolist()))
                    )
                )
        collector.finish()
        sharp = sharp_wires(drawing, frozenset(port.face for port in ports))
        return Assembly.of(solid.Solid(drawing, materials, tuple(ports), sharp))
