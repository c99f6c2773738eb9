from collections.abc import Iterator
from typing import Annotated

from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import (
    PlacedSection,
    WallKey,
    opened_guide,
    unnamed_fillings,
    unseen_walls,
)
from crossslot.blocks._rods import Key, WallPost, shortest_length, upright_rod, with_rods
from crossslot.keys import Mistakes, SectionKey, Size, entries, mistake_at
from crossslot.keys.mistakes import quoted
from crossslot.sections import Coax
from crossslot.structure import Opening
from crossslot.structure.parts import Rod


class Branch(PlacedSection):
    """An opening in a wall, seen from outside: x is the guide's +z, from the wall's centre.

    A coaxial one's inner conductor may run on into the guide, by the length `probe`.
    """

    wall: WallKey
    probe: Size | None = None


class Tee(Block):
    """A rectangular guide with any number of openings in its walls, and of posts on them."""

    section: SectionKey
    length: Size | None = None
    branches: Annotated[dict[str, Branch], entries(Branch)] | None = None
    posts: Annotated[dict[str, WallPost], entries(WallPost)] | None = None

    def assemble(self) -> Assembly:
        if not (self.branches or self.posts):
            raise Mistakes("the key 'branches' is missing; a tee needs that, or 'posts'")
        branches, rods = self.branches or {}, dict(self._rods())
        for name in {"1", "2"} & set(branches):
            raise mistake_at(
                "branches",
                name,
                cause="1 and 2 are the ends of the main guide; give the branch another name",
            )
        openings = [
            Opening(name, branch.section, branch.placement, branch.wall)
            for name, branch in branches.items()
        ]
        guide = opened_guide(
            self.section, self.length, openings, "branches", shortest_length(list(rods))
        )
        assembly = Assembly.of(with_rods(guide, rods))
        named = {f"the branch {quoted(each.name)}": each.section for each in openings}
        assembly.warnings += unnamed_fillings(self.section, named)
        for wall in dict.fromkeys(each.wall for each in openings):
            in_wall = [each for each in openings if each.wall == wall]
            assembly.warnings += unseen_walls(in_wall, "branches")
        return assembly

    def _rods(self) -> Iterator[tuple[Rod, Key]]:
        """Each with its key."""
        key: Key
        for name, branch in (self.branches or {}).items():
            if branch.probe:
                key, shape = ("branches", name, "probe"), branch.section.shape
                if not isinstance(shape, Coax):
                    raise mistake_at(*key, cause="only a coaxial branch has an inner conductor")
                yield (
                    upright_rod(
                        name,
                        self.section,
                        branch.wall,
                        branch.at,
                        shape.inner,
                        branch.probe,
                        None,
                        key,
                    ),
                    key,
                )
        for name, post in (self.posts or {}).items():
            yield post.rod(name, self.section), ("posts", name)
