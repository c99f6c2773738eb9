"""One file a block: `type: cross-guide` is the `Block` in cross_guide.py."""

from crossslot.blocks._base import Assembly, Block
from crossslot.blocks._registry import block_types, find_block

__all__ = ["Assembly", "Block", "block_types", "find_block"]
