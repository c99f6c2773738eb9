"""The modes of the cross guide, whose half-span is a and whose corner cut-outs are b x b."""

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import Array
from crossslot.plots.canvas import new_figure
from crossslot.plots.modes import draw_modes
from crossslot.quadrature import gauss
from crossslot.sections import Modes, Rectangle, Shape, cross
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import reference_rows
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

THESIS_RATIO = 0.77
CUTOFF_LEVEL = 3
# kc^2 of the L-shape of three unit squares, which is a quarter of the cross with a = 2, b = 1.
L_SHAPE = {
    "TMee": (9.639723844022, 15.197251926454, 19.739208802179, 29.521481114145, 31.912635957138),
    "TEee": (1.47562182408, 3.53403136678, 9.86960440109, 9.86960440109, 11.3894793979),
}
# The families that the thesis gives for some modes, counted from the lowest; em and me coincide.
PICTURED = {20: "TEmm", 28: "TEee", 34: "TMem", 42: "TMee", 44: "TEem", 46: "TEee"}


def unit_cross(ratio: float) -> Shape:
    """With a = 1 and b = `ratio`."""
    return cross(2.0, 2 * (1 - ratio))


def tabled_cutoffs() -> dict[float, dict[str, float]]:
    """kc a from finite elements, by b / a and by mode."""
    by_ratio = groupby(reference_rows("cross-cutoffs"), lambda row: float(row["b_over_a"]))
    return {
        ratio: {row["family"] + row["index"]: float(row["kc_times_a"]) for row in rows}
        for ratio, rows in by_ratio
    }


def _worst_cutoff(ratio: float, expected: dict[str, float]) -> float:
    """Modes are matched by family and number, so that a missed one shifts all that follow it."""
    modes = unit_cross(ratio).modes(1.001 * max(expected.values()), CUTOFF_LEVEL)
    return np.max([abs(modes.kc[modes.index(name)] / kc - 1) for name, kc in expected.items()])


def _cutoff_checks() -> Iterator[Check]:
    table = tabled_cutoffs()
    worst = np.max([_worst_cutoff(ratio, expected) for ratio, expected in table.items()])
    detail = f"{sum(map(len, table.values()))} modes of {len(table)} crosses, relative"
    yield Check("cut-offs of eight families", Evidence.FINITE_ELEMENTS, worst, 1e-6, detail=detail)
    published = {
        f"{family}{number}": 2 * np.sqrt(square)
        for family, squares in L_SHAPE.items()
        for number, square in enumerate(squares, 1)
    }
    yield Check(
        "eigenvalues of the L-shape", Evidence.PUBLISHED, _worst_cutoff(0.5, published), 1e-6
    )


def _cutoff_figure() -> "Figure":
    figure, (te, tm) = panels("b / 2a", "kc a of TE modes", "kc a of TM modes")
    table, ratios = tabled_cutoffs(), np.linspace(0.1, 0.9, 17)
    solved = [unit_cross(ratio).modes(1.3 * np.pi / (1 - ratio) + 6, 0) for ratio in ratios]
    for axes, kind in ((te, "TE"), (tm, "TM")):
        for colour, walls in enumerate(("ee", "em", "mm")):
            for number in (1, 2, 3):
                name = f"{kind}{walls}{number}"
                cutoffs = [m.kc[m.index(name)] if name in m.names else np.nan for m in solved]
                label = f"{kind}{walls}" + f" and {kind}me" * (walls == "em")
                axes.plot(ratios / 2, cutoffs, f"C{colour}", label=label * (number == 1))
                points = [values[name] for values in table.values()]
                plot_points(axes, np.array(list(table)) / 2, points, f"C{colour}")
        axes.legend(fontsize="small")
    return figure


def _quarter_rule(count: int, crowding: int = 3) -> tuple[Array, Array]:
    """Points and weights on the three rectangles of a quarter, crowded towards its inner corner."""
    t, weights = gauss(count)
    gap, weights, half = t**crowding, crowding * t ** (crowding - 1) * weights, 1 - THESIS_RATIO
    hub, arm = (half - gap * half, weights * half), (half + gap * (1 - half), weights * (1 - half))
    cells = ((hub, hub), (arm, hub), (hub, arm))
    points = [np.add.outer(x, 1j * y).ravel() for (x, _), (y, _) in cells]
    return np.concatenate(points), np.concatenate([np.kron(u, v) for (_, u), (_, v) in cells])


def _overlaps(first: Modes, second: Modes) -> Array:
    """Over the cross. Mirror images double the quarter's share, or cancel it."""
    points, weights = _quarter_rule(40)
    one, other = (modes.fields(points)[:2] for modes in (first, second))
    images = np.prod(1 + first.parity[:, None] * second.parity, axis=2)
    return images * np.sum(one.mT * weights @ other, axis=0)


def _departure_from_unit() -> Array:
    """Of the potentials, whose overlaps are the fields' by Green's identity.

    They are continuous between elements, so a rule that knows nothing of the mesh converges.
    """
    modes = unit_cross(THESIS_RATIO).modes(42.0, 0)
    family = modes.select(np.array([modes.index(f"TMee{number}") for number in range(1, 41)]))
    points, weights = _quarter_rule(140, crowding=1)
    potentials = family.potentials(points)
    return abs(4 * potentials.T * weights @ potentials - np.eye(len(family)))


def _orthogonality_checks() -> Iterator[Check]:
    detail = "the limit is the thesis's worst entry"
    yield Check(
        "40 TMee modes orthonormal",
        Evidence.PUBLISHED,
        _departure_from_unit().max(),
        1.15e-4,
        detail=detail,
    )


def _orthogonality_figure() -> "Figure":
    return _matrix_figure(_departure_from_unit(), "TMee mode", "TMee mode", "|overlap - identity|")


def _lowest_modes() -> Modes:
    return unit_cross(THESIS_RATIO).modes(14.0, CUTOFF_LEVEL)


def _junction() -> tuple[Modes, Modes, Array]:
    """The thesis's 40 modes of the cross and 174 of the square, TE first, and their overlaps."""
    small, large = (
        modes.select(np.argsort(~modes.is_te[:count], kind="stable"))
        for modes, count in ((_lowest_modes(), 40), (Rectangle(2.0, 2.0).first_modes(174), 174))
    )
    return small, large, abs(_overlaps(small, large))


def _junction_checks() -> Iterator[Check]:
    small, large, overlaps = _junction()
    te = int(small.is_te.sum())
    detail = f"{te} TE and {len(small) - te} TM; the thesis has 28 and 12"
    yield Check("kinds of the first 40 modes", Evidence.PUBLISHED, abs(te - 28), 0, "modes", detail)
    forbidden, converse = (
        overlaps[np.ix_(small.is_te == is_te, large.is_te != is_te)].max()
        for is_te in (False, True)
    )
    detail = f"TE of the cross with TM of the square reaches {converse:.2f}"
    yield Check(
        "TM of the cross with TE of the square",
        Evidence.CLOSED_FORM,
        forbidden,
        1e-5,
        detail=detail,
    )


def _junction_figure() -> "Figure":
    labels = "mode of the square, TE then TM", "mode of the cross, TE then TM", "|overlap|"
    return _matrix_figure(_junction()[2], *labels)


def _matrix_figure(values: Array, x_label: str, y_label: str, label: str) -> "Figure":
    rows, columns = values.shape
    figure, (axes,) = new_figure(size=(5.0 if rows == columns else 12.0, 3.8))
    extent = 0.5, columns + 0.5, rows + 0.5, 0.5
    figure.colorbar(axes.imshow(values, extent=extent, aspect="auto"), label=label)
    axes.set(xlabel=x_label, ylabel=y_label)
    return figure


def _field_checks() -> Iterator[Check]:
    modes = _lowest_modes()
    found = {number: modes.names[number - 1][:4] for number in PICTURED}
    wrong = sum(found[n].replace("me", "em") != family for n, family in PICTURED.items())
    detail = ", ".join(f"{number}: {family}" for number, family in found.items())
    yield Check("families of the pictured modes", Evidence.PUBLISHED, wrong, 0, "modes", detail)

    # A quarter turn maps the cross onto itself, and each `em` mode onto an `me` mode.
    points, weights = _quarter_rule(16)
    names = [
        name for name in modes.names if "em" in name and name.replace("em", "me") in modes.names
    ]
    sizes = []
    for turn, walls in ((1, "em"), (1j, "me")):
        family = modes.select(np.array([modes.index(name.replace("em", walls)) for name in names]))
        sizes.append(np.hypot(*family.fields(turn * points)[:2]))
    error = np.sqrt(4 * weights @ (sizes[0] - sizes[1]) ** 2).max()
    yield Check(
        "|E| under a quarter turn",
        Evidence.SELF_CONSISTENCY,
        error,
        1e-3,
        detail=f"root mean square, for {len(names)} pairs of modes",
    )


def _field_figure() -> "Figure":
    numbers = np.array([1, 3, 4, 5, 7, 8, 9, 10, 11, 14, *PICTURED])
    modes = _lowest_modes().select(numbers - 1)
    titles = [f"{number}: {name}" for number, name in zip(numbers, modes.names, strict=True)]
    return draw_modes(unit_cross(THESIS_RATIO), modes, titles, columns=8)


CASES = (
    Case(
        "cross-cutoffs", "The cross guide's cut-offs", _cutoff_checks, _cutoff_figure, "Fig. 5.20"
    ),
    Case("cross-fields", "The cross guide's fields", _field_checks, _field_figure, "Tab. 5.3"),
    Case(
        "cross-orthogonality",
        "The orthogonality of the cross guide's modes",
        _orthogonality_checks,
        _orthogonality_figure,
        "Fig. 5.22",
    ),
    Case(
        "cross-junction",
        "The overlaps of a square's modes with a cross's",
        _junction_checks,
        _junction_figure,
        "Fig. 5.24, App. A.2",
    ),
)
