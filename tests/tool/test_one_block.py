"""`run --block`, and the solvers that `check` lists."""

import json
from pathlib import Path

import numpy as np
import pytest

from crossslot import parse_netlist, read_result, simulate

from .builders import line_phase

NETLIST = """
title: Cells
sweep: [9, 10, 14]
sections: {hole: {shape: rect, width: 8, height: 4}}
circuits:
  cell:
    blocks:
      iris: {type: iris, section: WR-90, opening: hole, thickness: 1, at: [3, 0]}
      gap: {type: line, section: WR-90, length: 12}
    connections: [[iris, gap]]
    ports: {1: iris.1, 2: gap.2}
blocks:
  row: {type: cell, repeat: 2}
  plug: {type: line, section: {shape: WR-90, permittivity: 2}, length: 5}
  neck: {type: step, from: WR-90, to: hole}
  air: {type: radiator, apertures: {mouth: {section: hole}}}
connections: [[row, plug, neck, air.mouth]]
ports: {in: row.1}
far_field: {theta: 0, phi: 0}
specifications: [{return_loss: in, above: 30}]
"""
IRIS = """
sweep: [9, 10, 14]
sections: {hole: {shape: rect, width: 8, height: 4}}
blocks:
  iris: {type: iris, section: WR-90, opening: hole, thickness: 1, at: [3, 0]}
ports: {1: {port: iris.1, modes: propagating}, 2: {port: iris.2, modes: propagating}}
"""


@pytest.fixture(autouse=True)
def cells(crossslot):
    Path("cells.yaml").write_text(NETLIST)


def test_a_block_has_its_own_ports_with_the_modes_that_propagate(crossslot):
    crossslot("run cells.yaml --block row.2.iris --touchstone .")
    result = read_result("cells-row.2.iris.h5")
    assert result.ports == ("1:TE10", "1:TE20", "2:TE10", "2:TE20")
    np.testing.assert_allclose(result.s, simulate(parse_netlist(IRIS)).s, atol=1e-12)
    assert (result.title, result.far_field) == ("Block row.2.iris of: Cells", None)
    assert Path("cells-row.2.iris.s4p").exists() and not Path("cells.h5").exists()


def test_a_change_of_filling_at_a_blocks_port_is_no_part_of_it(crossslot):
    crossslot("run cells.yaml --block row.2.gap -o gap.h5")
    gap = read_result("gap.h5")
    np.testing.assert_allclose(gap.s[:, 2, 0], np.exp(1j * line_phase(12, gap.frequency)))
    crossslot("run cells.yaml --block plug -o plug.h5")
    assert abs(read_result("plug.h5").s[:, 0, 0]).max() < 1e-12


def test_a_sub_circuit_is_the_cascade_of_its_blocks(crossslot):
    for block in ("row.1", "row.1.iris"):
        crossslot(f"run cells.yaml --block {block} -o {block}.h5")
    cell, iris = read_result("row.1.h5"), read_result("row.1.iris.h5")
    delay = np.exp(1j * line_phase(12, cell.frequency))
    np.testing.assert_allclose(cell.s[:, 2, 0], iris.s[:, 2, 0] * delay, atol=1e-9)


def test_a_radiator_keeps_the_far_field_and_a_port_below_cut_off_its_lowest_mode(crossslot):
    assert "TE10 is below its cut-off" in crossslot("run cells.yaml --block air").stderr
    result = read_result("cells-air.h5")
    assert result.ports == ("mouth:TE10",) and result.far_field is not None


def test_an_unknown_block_is_refused_with_a_hint(crossslot):
    message = crossslot("run cells.yaml --block nek", code=2).stderr
    assert "cells.yaml: --block: there is no block 'nek'; did you mean 'neck'?" in message


def test_check_names_each_blocks_solvers(crossslot):
    (report,) = json.loads(crossslot("check cells.yaml --json").stdout)["netlists"]
    assert report["solvers"]["air"] == ["half-space"]
    assert report["solvers"]["row.1.iris"] == ["rectangular guide", "thick wall"]
    assert "row.1.iris, row.2.iris" in crossslot("check cells.yaml").stdout
