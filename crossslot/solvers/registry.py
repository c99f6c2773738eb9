"""Finds the solver for a region, among those of this package and of installed plug-ins."""

from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from crossslot.apertures import Symmetry
from crossslot.solvers.interface import Solver
from crossslot.structure.regions import Region

ENTRY_POINT_GROUP = "crossslot.solvers"
# The modules and packages beside this one that list their solvers as `SOLVERS`.
BUILT_IN = ("guide", "half_space", "deformed", "scatterer", "terminations")

SolverClass = type[Solver[Any, Any]]


class Registry(NamedTuple):
    """`solvers` by falling precedence. `faults` tell of plug-ins that could not be loaded."""

    solvers: tuple[SolverClass, ...]
    faults: tuple[str, ...]

    def solver_for(self, region: Region, symmetry: Symmetry) -> SolverClass | None:
        return next((each for each in self.solvers if each.accepts(region, symmetry)), None)


@cache
def registry() -> Registry:
    from importlib.metadata import entry_points

    solvers = [each for name in BUILT_IN for each in import_module(f"{__package__}.{name}").SOLVERS]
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
    return Registry(tuple(sorted(solvers, key=lambda each: -each.precedence)), tuple(faults))
