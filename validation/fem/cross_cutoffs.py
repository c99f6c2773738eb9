"""Cut-off wavenumbers of the cross guide from 2-D finite elements on its L-shaped quarter."""

import itertools
from pathlib import Path

import netgen.occ as occ
import ngsolve as ng
import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import eigsh

PER_FAMILY = 5


def quarter(arm: float) -> ng.Mesh:
    """The quarter x, y > 0 of a cross of span 2."""
    half = arm / 2
    plane = occ.WorkPlane().MoveTo(0, 0).LineTo(1, 0, "y0")
    for x, y in ((1, half), (half, half), (half, 1), (0, 1)):
        plane.LineTo(x, y, "metal")
    face = plane.LineTo(0, 0, "x0").Face()
    face.vertices.Nearest((half, half)).hpref = 1
    mesh = ng.Mesh(occ.OCCGeometry(face, dim=2).GenerateMesh(maxh=min(0.2, half)))
    mesh.RefineHP(12, 0.25)
    return mesh


def cutoffs(mesh: ng.Mesh, kind: str, walls: str) -> np.ndarray:
    """kc times half the span; `walls` names the wall at x = 0, then at y = 0."""
    planes = zip(("x0", "y0"), walls, strict=True)
    zero = [name for name, wall in planes if (wall == "e") == (kind == "TM")]
    space = ng.H1(mesh, order=9, dirichlet="|".join(zero + ["metal"] * (kind == "TM")))
    u, v = space.TnT()
    free = np.flatnonzero(np.array(space.FreeDofs()))
    forms = [ng.BilinearForm(f * ng.dx).Assemble() for f in (ng.grad(u) * ng.grad(v), u * v)]
    stiffness, mass = (
        sparse.csr_matrix(tuple(np.array(part) for part in form.mat.CSR()))[free][:, free]
        for form in forms
    )
    values = np.sort(eigsh(stiffness, PER_FAMILY + 1, mass, sigma=-0.1)[0])
    return np.sqrt(values[values > 1e-6][:PER_FAMILY])


def write_cutoffs(path: Path) -> None:
    lines = [
        "# Cross guide of span 2a with corner cut-outs b x b, so arm width = 2(a - b).",
        f"# Computed with NGSolve {ng.__version__}: order 9, 12 graded layers at the corner.",
        "b_over_a,family,index,kc_times_a",
    ]
    for ratio in (0.1, 0.3, 0.5, 0.7, 0.77, 0.9):
        mesh = quarter(2 * (1 - ratio))
        for kind, walls in itertools.product(("TE", "TM"), ("ee", "em", "me", "mm")):
            for index, kc in enumerate(cutoffs(mesh, kind, walls), 1):
                lines.append(f"{ratio},{kind}{walls},{index},{kc:.9f}")
    path.write_text("\n".join(lines) + "\n")
