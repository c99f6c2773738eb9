"""Opening a STEP file, and meshing it."""

import os
import re
import tempfile
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from crossslot.constants import MM, Array
from crossslot.errors import GeometryError

# Elements along a radius of curvature, in each attempt at a mesh. An element is sound if its
# Jacobian stays above this share of its mean.
_PER_RADIUS, _SOUND = (1.0, 1.4, 2.0, 3.0, 4.5), 0.12
# Neither library may be entered by two threads.
IN_USE = threading.RLock()


@contextmanager
def silenced() -> Iterator[None]:
    """OpenCASCADE and Netgen print past Python's streams."""
    with IN_USE, open(os.devnull, "w") as nowhere:
        saved = {number: os.dup(number) for number in (1, 2)}
        try:
            for number in saved:
                os.dup2(nowhere.fileno(), number)
            yield
        finally:
            for number, copy in saved.items():
                os.dup2(copy, number)
                os.close(copy)


def open_shape(text: str) -> Any:
    """Solids that touch share their faces. Faces and edges are named by their numbers."""
    from netgen import occ

    with tempfile.TemporaryDirectory() as folder, silenced():
        (path := Path(folder) / "part.step").write_text(text, encoding="utf-8")
        try:
            shape = occ.OCCGeometry(str(path)).shape
        except Exception as error:
            raise GeometryError(f"the STEP file is damaged: {error}") from None
        solids = list(shape.solids)
        if not solids:
            what = "only open surfaces" if len(shape.faces) else "no shape"
            raise GeometryError(f"the STEP file holds {what}, and no closed solid")
        shape = occ.Glue(solids) if len(solids) > 1 else solids[0]
    for prefix, members in (("f", faces_of(shape)), ("e", edges_of(shape))):
        for number, member in enumerate(members):
            member.name, member.hpref, member.maxh = f"{prefix}{number}", 0, 1e99
    return shape


def faces_of(shape: Any) -> list[Any]:
    return list(dict.fromkeys(shape.faces))


def edges_of(shape: Any) -> list[Any]:
    return [edge for edge in dict.fromkeys(shape.edges) if has_length(edge)]


def has_length(edge: Any) -> bool:
    """Not at a sphere's pole or a cone's tip. To read the curve of such an edge is a crash."""
    return bool(edge.mass > 1e-6)


def outer_faces(shape: Any) -> dict[int, int]:
    """By their numbers, with that of the solid that each bounds."""
    members = [
        (face.name, number) for number, solid in enumerate(shape.solids) for face in faces_of(solid)
    ]
    counts = Counter(name for name, _ in members)
    return {int(name[1:]): number for name, number in members if counts[name] == 1}


def filling_of(solid: Any) -> float | None:
    """That of a solid which is named as `draw` names it."""
    match = re.fullmatch(r"permittivity[ _=]*([0-9]+(?:\.[0-9]*)?)", (solid.name or "").lower())
    return max(float(match[1]), 1.0) if match else None


def edge_points(edge: Any, count: int) -> Array:
    """`[count, 3]`, in metres."""
    start, stop = edge.parameter_interval
    return np.array([tuple(edge.Value(t)) for t in np.linspace(start, stop, count)]) / MM


def meshed(shape: Any, **settings: float) -> Any:
    """The coarsest NGSolve mesh whose elements stay sound when they are curved, as they are."""
    import ngsolve as ng
    from netgen import occ

    cause = "its curved elements fold over"
    for per_radius in _PER_RADIUS:
        with silenced():
            try:
                mesh = ng.Mesh(
                    occ.OCCGeometry(shape).GenerateMesh(curvaturesafety=per_radius, **settings)
                )
                mesh.Curve(4)
            except Exception as error:
                cause = str(error)
                continue
        if not mesh.ne:
            cause = "no volume is enclosed"
            continue
        places = mesh.MapToAllElements(ng.IntegrationRule(ng.TET, 8), ng.VOL)
        volumes = ng.Det(ng.specialcf.JacobianMatrix(3))(places).reshape(mesh.ne, -1)
        least = np.min(volumes / volumes.mean(axis=1, keepdims=True))
        if least > _SOUND * (per_radius < _PER_RADIUS[-1]):
            return mesh
    raise GeometryError(f"the STEP file's solid cannot be meshed: {cause}")
