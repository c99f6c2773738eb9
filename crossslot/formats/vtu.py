"""Fields on a mesh, as VTK's unstructured grid."""

import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from crossslot.constants import Array
from crossslot.extras import require
from crossslot.formats.atomic import write_file

# A hexahedron's corners, in VTK's order.
_CORNERS = [(i, j, k) for k in (0, 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]


def write_vtu(
    path: Path, points: Array, shapes: Sequence[tuple[int, ...]], fields: Mapping[str, Array]
) -> None:
    """The `points` are those of several grids with these `shapes`, in a row. Each of the complex
    `fields` `[P, 3]` is written as NAME_real, NAME_imag and NAME_magnitude."""
    require("meshio")
    import meshio

    cells, start = [], 0
    for shape in shapes:
        numbers = start + np.arange(math.prod(shape)).reshape(shape)
        corners = [
            numbers[
                tuple(slice(at, at + count - 1) for at, count in zip(corner, shape, strict=True))
            ]
            for corner in _CORNERS
        ]
        hexahedra = np.reshape(corners, (8, -1)).T
        is_left_handed = (
            np.linalg.det(points[hexahedra[0, [1, 3, 4]]] - points[hexahedra[0, 0]]) < 0
        )
        cells.append(np.roll(hexahedra, 4 * is_left_handed, axis=1))
        start += numbers.size
    data = {
        f"{name}_{part}": values.astype(np.float32)
        for name, field in fields.items()
        for part, values in (
            ("magnitude", np.linalg.norm(field, axis=1)),
            ("real", field.real),
            ("imag", field.imag),
        )
    }
    mesh = meshio.Mesh(points, [("hexahedron", np.concatenate(cells).astype(np.int32))], data)
    with tempfile.TemporaryDirectory() as folder:  # meshio writes to names alone
        mesh.write(draft := Path(folder) / "field.vtu")
        write_file(path, draft.read_bytes())
