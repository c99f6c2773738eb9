from crossslot.blocks import Assembly
from crossslot.blocks.radiator import Radiator
from crossslot.keys import mistake_at


class RadiatingPair(Radiator):
    """A radiator with two apertures."""

    def assemble(self) -> Assembly:
        if len(self.apertures) != 2:
            raise mistake_at(
                "apertures",
                cause=f"a radiating-pair has two apertures, not "
                f"{len(self.apertures)}; a 'radiator' takes any number",
            )
        return super().assemble()
