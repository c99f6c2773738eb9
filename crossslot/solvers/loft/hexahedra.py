"""Edge elements on a cube. Each function belongs to the step between two neighbouring nodes of a
Lobatto grid, along which its integral is 1."""

import numpy as np
from scipy import sparse

from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.sections.elements.space import lagrange_at


def along_axis(t: Array, degree: int) -> tuple[Array, Array, Array]:
    """`[P, functions]` each: those of the nodes, their slopes, and those of the steps."""
    values, slopes = lagrange_at(t, degree)
    return values, slopes, -np.cumsum(slopes, axis=1)[:, :-1]


def edge_functions(points: Array, degree: int) -> Array:
    """`[2, P, 3, functions]`: their values and their curls, at `[P, 3]` points."""
    factors, groups = [along_axis(t, degree) for t in points.T], []
    for axis in range(3):

        def product(differentiated: int | None, own: int = axis) -> Array:
            a, b, c = (
                each[2 if i == own else int(i == differentiated)] for i, each in enumerate(factors)
            )
            return np.asarray(np.einsum("pi,pj,pk->pijk", a, b, c).reshape(len(points), -1))

        values, after, before = product(None), (axis + 1) % 3, (axis + 2) % 3
        group = np.zeros((2, len(points), 3, values.shape[1]))
        group[0, :, axis], group[1, :, after], group[1, :, before] = (
            values,
            product(before),
            -product(after),
        )
        groups.append(group)
    return np.concatenate(groups, axis=3)


def steps_of(nodes: Array) -> tuple[Array, Array]:
    """From `[cells, n, n, n]` numbers of nodes: the first and the last of each function's step."""
    first, last = (
        np.hstack([np.delete(nodes, end, axis).reshape(len(nodes), -1) for axis in (1, 2, 3)])
        for end in (-1, 0)
    )
    return first, last


def cube_rule(count: int, axis: int | None = None, side: int = 0) -> tuple[Array, Array]:
    """`[P, 3]` Gauss points and their weights; or those of the face at one `side` of an `axis`."""
    rules = [(np.array([float(side)]), np.ones(1)) if i == axis else gauss(count) for i in range(3)]
    points, weights = (
        np.stack(np.meshgrid(*each, indexing="ij"), axis=-1).reshape(-1, 3)
        for each in zip(*rules, strict=True)
    )
    return points, weights.prod(axis=1)


def assembled(
    functions: Array, metrics: Array, numbers: Array, signs: Array, size: int
) -> sparse.csr_array:
    """The form of `functions` `[P, C, n]` with each cell's weighted `metrics` `[cells, P, C, C]`.
    They have these `numbers` and `signs`, `[cells, n]` each; -1 leaves one out."""
    is_used = np.any(functions, axis=(0, 1))
    functions, numbers, signs = functions[..., is_used], numbers[:, is_used], signs[:, is_used]
    flat = functions.reshape(-1, functions.shape[-1])
    blocks = np.array([flat.T @ (metric @ functions).reshape(flat.shape) for metric in metrics])
    blocks *= signs[:, :, None] * signs[:, None]
    rows, columns = np.broadcast_arrays(
        numbers[:, :, None].astype(np.int32), numbers[:, None].astype(np.int32)
    )
    is_kept = (rows >= 0) & (columns >= 0)
    return sparse.csr_array((blocks[is_kept], (rows[is_kept], columns[is_kept])), (size, size))
