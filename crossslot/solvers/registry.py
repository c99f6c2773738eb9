"""Finds the solver for a region, among those of this package and of installed plug-ins."""

from functools import cache
from importlib import import_module
from types import UnionType
from typing import Any, NamedTuple

from crossslot.apertures import Symmetry
from crossslot.solvers.interface import Solver
from crossslot.structure import Bend, Scatterer, Taper
from crossslot.structure.loft import Loft
from crossslot.structure.planar import Planar
from crossslot.structure.regions import BetweenPlates, GuideRegion, HalfSpace, PartRegion, Region
from crossslot.structure.solid import Solid

ENTRY_POINT_GROUP = "crossslot.solvers"
# The modules and packages beside this one that list their solvers as `SOLVERS`. Each is loaded
# when a region or a part of its class is first met.
BUILT_IN: dict[str, type | UnionType] = {
    "guide": GuideRegion,
    "rods": GuideRegion,
    "half_space": HalfSpace,
    "plates": BetweenPlates,
    "deformed": Bend | Taper,
    "planar": Planar,
    "loft": Loft,
    "solid": Solid,
    "scatterer": Scatterer,
    "terminations": PartRegion,
}

SolverClass = type[Solver[Any, Any]]


class PlugIns(NamedTuple):
    """`faults` tell of those that could not be loaded."""

    solvers: tuple[SolverClass, ...]
    faults: tuple[str, ...]


def solver_for(region: Region, symmetry: Symmetry) -> SolverClass | None:
    """The most special one that accepts it."""
    kinds: tuple[type, type] = (
        type(region),
        type(region.part if isinstance(region, PartRegion) else None),
    )
    candidates = sorted(
        (*_built_in(kinds), *plug_ins().solvers), key=lambda solver: -solver.precedence
    )
    return next((solver for solver in candidates if solver.accepts(region, symmetry)), None)


@cache
def _built_in(kinds: tuple[type, type]) -> list[SolverClass]:
    names = [
        name for name, taken in BUILT_IN.items() if any(issubclass(kind, taken) for kind in kinds)
    ]
    return [solver for name in names for solver in import_module(f"{__package__}.{name}").SOLVERS]


@cache
def plug_ins() -> PlugIns:
    from importlib.metadata import entry_points

    solvers = []
    faults = []
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name):
        try:
            solver = entry.load()
        except Exception as error:
            faults.append(f"the plug-in {entry.value} cannot be loaded: {error!r}")
            continue
        if not (isinstance(solver, type) and issubclass(solver, Solver)):
            faults.append(f"the plug-in {entry.value} is no subclass of crossslot.solvers.Solver")
        elif missing := sorted({*solver.__abstractmethods__, *{"name"} - set(dir(solver))}):
            faults.append(f"the plug-in {entry.value} does not define {', '.join(missing)}")
        else:
            solvers.append(solver)
    return PlugIns(tuple(solvers), tuple(faults))
