from crossslot.blocks import Assembly
from crossslot.blocks.step import Step
from crossslot.keys import Angle, SectionKey


class Twist(Step):
    """A step in which the second guide is turned by `angle`; `to` defaults to `from`."""

    to: SectionKey | None = None  # type: ignore[assignment]
    angle: Angle

    def assemble(self) -> Assembly:
        return self._joined(self.to or self.start)
