import textwrap

import pytest

from crossslot.errors import InputError
from crossslot.netlist import parse_netlist


@pytest.fixture
def read(tmp_path):
    """Reads a netlist that lies in `tmp_path`; the sweep is 10 GHz unless it gives one."""

    def read(text, **overrides):
        text = textwrap.dedent(text).lstrip("\n")
        if "swe" not in text:
            text += "\nsweep: 10\n"
        return parse_netlist(text, file="n.yaml", folder=tmp_path, overrides=overrides)

    return read


@pytest.fixture
def refusal(read):
    """The messages with which a netlist is refused."""

    def refusal(text, **overrides):
        with pytest.raises(InputError) as caught:
            read(text, **overrides)
        return [str(problem) for problem in caught.value.problems]

    return refusal
