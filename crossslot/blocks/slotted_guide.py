from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated

from crossslot.blocks import Assembly, Block
from crossslot.blocks._outside import Outside
from crossslot.blocks._placing import (
    Placed,
    PlacedSection,
    WallKey,
    check_apart,
    opened_guide,
    unnamed_fillings,
    unseen_walls,
)
from crossslot.blocks._slots import Slots
from crossslot.keys import Distance, Mistakes, SectionKey, Size, choice, entries
from crossslot.keys.mistakes import Collector, KeyPath, Mistake, quoted
from crossslot.sections import Placement, Rectangle, Section
from crossslot.structure import Face, Guide, Opening, Terminal

# A name's place in the input, as a mistake that only lacks its cause.
Origins = Mapping[str, Mistake]


class Feed(PlacedSection):
    """An opening in a `wall`, placed as in a tee. Its port lies in the wall's inner face."""

    wall: WallKey


class Run(Placed):
    """One guide. `at` and `angle` place its slotted wall in the ground plane."""

    section: SectionKey | None = None
    wall: WallKey = "top"
    thickness: Distance | None = None
    length: Size | None = None
    slots: Slots = ()
    branches: Annotated[dict[str, Feed], entries(Feed)] | None = None


class SlottedGuide(Block, Run, Outside):
    """Rectangular guides whose slots radiate from one ground plane.

    With `guides`, the block's own keys hold for each guide that does not give them itself.
    """

    guides: Annotated[dict[str, Run], entries(Run)] | None = None
    coupling: Annotated[str, choice("all", "guide", "none")] = "all"

    def assemble(self) -> Assembly:
        collector, assembly = Collector(), Assembly()
        mouths: list[Face] = []
        origins: dict[str, Mistake] = {}
        groups: list[int] = []
        walls: list[Face] = []
        for number, (name, run) in enumerate(self._runs().items()):
            path = ("guides", name) if self.guides else ()
            own_slots = self.guides and self.guides[name].slots
            own_branches = self.guides and self.guides[name].branches
            with collector.at():
                guide, found = _guide(run, path, (*path, "slots") if own_slots else ("slots",))
                guide = _with_branches(guide, run, found, path if own_branches else ())
                prefix = f"{name}." if name else ""
                mouths += _add(assembly, prefix, guide, run)
                origins |= {prefix + slot: origin for slot, origin in found.items()}
                groups += [number] * len(found)
                walls.append(_wall(name, guide, run))
            collector.finish()  # guides are mostly copies, which would all say the same
        check_apart(walls, "guides")
        assembly.warnings += unseen_walls(walls, "guides") + unseen_walls(mouths, "slots")
        by_coupling = {"all": [], "guide": groups, "none": list(range(len(groups)))}
        with _traced(origins):
            outside = self.radiate(mouths, by_coupling[self.coupling], "slots")
        assembly.parts |= outside.parts
        assembly.links += outside.links
        assembly.links += [
            (Terminal(f"{face.name}.wall", "2"), outside.ports[face.name]) for face in mouths
        ]
        return assembly

    def _runs(self) -> dict[str, Run]:
        if not self.guides:
            return {"": self}
        shared = {key: getattr(self, key) for key in Run.model_fields if key not in ("at", "angle")}
        runs = {}
        for name, run in self.guides.items():
            placement: Placement = self.placement @ run.placement
            own = {key: getattr(run, key) for key in run.model_fields_set}
            own.update(at=placement.centre, angle=placement.angle)
            runs[name] = Run.model_construct(**(shared | own))
        return runs


def _guide(run: Run, path: KeyPath, slots_path: KeyPath) -> tuple[Guide, Origins]:
    missing = [key for key in ("section", "thickness", "slots") if getattr(run, key) in (None, ())]
    if missing or not run.section:
        raise Mistakes(*(Mistake(f"the key '{key}' is missing", path) for key in missing))
    openings, origins = [], {}
    for number, slot in enumerate(run.slots, 1):
        name = slot.keys.name or str(number)
        name = f"slot{name}" if name.isdigit() else name
        origin = Mistake("", slots_path + slot.path, slot.place)
        if name in origins:
            raise Mistakes(replace(origin, cause=f"the name {quoted(name)} is taken"))
        origins[name] = origin
        section = slot.keys.opening(run.section.conductivity, run.section.roughness)
        openings.append(Opening(name, section, slot.keys.placement, run.wall))
    with _traced(origins):
        return opened_guide(run.section, run.length, openings, "slots"), origins


def _with_branches(guide: Guide, run: Run, slots: Origins, path: KeyPath) -> Guide:
    openings, origins = list(guide.openings), dict(slots)
    for name, branch in (run.branches or {}).items():
        origin = Mistake("", (*path, "branches", name))
        if name in {"1", "2", *origins}:
            raise Mistakes(replace(origin, cause=f"the name {quoted(name)} is taken"))
        if branch.wall == run.wall:
            raise Mistakes(replace(origin, cause="that wall is the slotted one; choose another"))
        origins[name] = origin
        openings.append(Opening(name, branch.section, branch.placement, branch.wall))
    with _traced(origins):
        return opened_guide(guide.section, run.length, openings, "slots") if run.branches else guide


def _wall(name: str, guide: Guide, run: Run) -> Face:
    """The inner face of the slotted wall, as it lies under the ground plane."""
    size = guide.section.shape.outline.bounds[1] * 2
    width = size.real if run.wall in ("top", "bottom") else size.imag
    return Face(name, Section(Rectangle(guide.length, width)), run.placement)


def _add(assembly: Assembly, prefix: str, guide: Guide, run: Run) -> list[Face]:
    """Put in a guide and the passages through its wall, and return their mouths."""
    name, mouths = f"{prefix}guide", []
    assembly.parts[name] = guide
    ports = ("1", "2", *(run.branches or {}))
    assembly.ports |= {prefix + port: Terminal(name, port) for port in ports}
    if run.thickness:
        named = {f"the slot {quoted(prefix + each.name)}": each.section for each in guide.openings}
        assembly.warnings += unnamed_fillings(guide.section, named)
    for opening in (each for each in guide.openings if each.wall == run.wall):
        passage = f"{prefix}{opening.name}.wall"
        assembly.parts[passage] = Guide(opening.section, run.thickness or 0.0)
        assembly.links.append((Terminal(name, opening.name), Terminal(passage, "1")))
        placement = (run.placement @ opening.placement).rounded()
        mouths.append(Face(prefix + opening.name, opening.section, placement))
    return mouths


@contextmanager
def _traced(origins: Origins) -> Iterator[None]:
    """Move the mistakes that name a slot to where that slot is written."""
    try:
        yield
    except Mistakes as error:
        raise Mistakes(
            *(
                replace(origins[str(m.path[1])], cause=m.cause) if m.path[:1] == ("slots",) else m
                for m in error.mistakes
            )
        ) from None
