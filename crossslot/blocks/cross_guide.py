from crossslot.blocks.step import Step


class CrossGuide(Step):
    """The step between a rectangular guide and a cross guide, in either order."""
