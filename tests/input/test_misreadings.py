"""Inputs that are easily misread, each with its right value."""

import numpy as np
import pytest

from crossslot.analysis import simulate
from crossslot.keys.standards import standard_guide
from crossslot.studies.specifications import check_specifications

ARRAY = """
    blocks:
      array: {type: slotted-guide, section: WR-90, thickness: 1.27, slots: {file: slots.csv}}
    ports: {1: array.1, 2: array.2}
"""
HEADER, ROW = "x;y;length;width\n", "-25;2;15;2\n"


def slots_of(netlist):
    return netlist.circuit.parts["array.guide"].openings


@pytest.mark.parametrize("column", range(4))
@pytest.mark.parametrize(
    "value", ["#DIV/0!", "#REF!", "#N/A", "#WERT!", "#NV", "#¡VALOR!", "#ЗНАЧ!", "#####", "Err:502"]
)
def test_a_spreadsheets_error_is_refused_with_its_row(refusal, tmp_path, value, column):
    cells = ["0", "-2", "15", "2"]
    cells[column] = value
    (tmp_path / "slots.csv").write_text(HEADER + ROW + ";".join(cells), encoding="utf-8")
    (message,) = refusal(ARRAY)
    assert "slots.csv:3" in message and "spreadsheet's error" in message


@pytest.mark.parametrize(
    ("table", "line"), [(HEADER + ROW + "# 0;-2;15;2\n", 3), ("0;-2;15;2\n" + HEADER + ROW, 1)]
)
def test_no_row_of_numbers_is_dropped_unseen(read, tmp_path, table, line):
    (tmp_path / "slots.csv").write_text(table + "# measured on day 2\n")
    netlist = read(ARRAY)
    (warning,) = netlist.warnings
    assert f"slots.csv:{line}" in str(warning) and len(slots_of(netlist)) == 1


def test_a_row_of_units_is_read(read, refusal, tmp_path):
    (tmp_path / "slots.csv").write_text(HEADER + "in;mm;[in];mil\n-1;2;0.606;60\n")
    (slot,) = slots_of(read(ARRAY))
    assert slot.section.shape.width == pytest.approx(0.606 * 0.0254)
    assert slot.section.shape.height == pytest.approx(60 * 25.4e-6)
    (tmp_path / "slots.csv").write_text("x [mm];y;length;width\nin;in;in;in\n-1;0;0.6;0.06\n")
    assert "by its heading" in refusal(ARRAY)[0]


@pytest.mark.parametrize(
    ("block", "ports"),
    [
        ("type: iris, thickness: 3, opening: HOLE", "12"),
        ("type: tee, length: 30, branches: {3: {wall: top, section: HOLE}}", "123"),
        ("type: slotted-guide, thickness: 1, slots: {section: HOLE, at: [0, 2]}", "12"),
    ],
)
def test_an_opening_of_a_filled_guide_that_names_no_filling_draws_a_warning(read, block, ports):
    def warnings(guide, filling):
        hole = f"{{shape: rect, width: 18, height: 4{filling}}}"
        netlist = read(
            f"blocks: {{a: {{section: {guide}, {block.replace('HOLE', hole)}}}}}\n"
            f"ports: {{{', '.join(f'{port}: a.{port}' for port in ports)}}}"
        )
        return [str(warning) for warning in netlist.warnings]

    filled = "{shape: WR-90, permittivity: 2.2}"
    (warning,) = warnings(filled, "")
    assert "names no filling" in warning and "permittivity: 2.2" in warning
    assert not warnings(filled, ", permittivity: 1") and not warnings("WR-90", "")


@pytest.mark.parametrize(("offset", "count"), [(11.43, 1), (12, 0)])
def test_guides_that_touch_draw_a_warning(read, offset, count):
    netlist = read(f"""
        blocks:
          a:
            type: slotted-guide
            section: WR-90
            thickness: 1
            slots: {{length: 15, width: 2, at: [0, 2]}}
            guides: {{l: {{at: [0, -{offset}]}}, r: {{at: [0, {offset}]}}}}
        ports: {{1: a.l.1, 2: a.l.2, 3: a.r.1, 4: a.r.2}}
    """)
    assert ["wall of no thickness" in str(each) for each in netlist.warnings] == [True] * count


def test_a_side_lobe_level_covers_every_plane_unless_it_names_one(read):
    """Four equal elements have lobes of -11.3 dB, less their own pattern; 1:2:1 have none."""
    netlist = read("""
        accuracy: 1e-2
        blocks:
          air:
            type: radiator
            apertures:
              m:
                repeat: 12
                section: {shape: rect, width: 16, height: 4}
                at: ["17*(mod(i - 1, 3) - 1)", "14*(ceil(i/3) - 2.5)"]
        ports: {p: {repeat: 12, port: air.m.$i}}
        excitation: {p: {repeat: 12, amplitude: "pick(mod(i - 1, 3) + 1, 1, 2, 1)"}}
        far_field: {theta: {start: -90, stop: 90, step: 2}, phi: [0, 90]}
        specifications:
          - {side_lobe_level: excitation, below: -20}
          - {side_lobe_level: excitation, below: -20, phi: 0}
          - {side_lobe_level: excitation, below: -20, phi: 90}
    """)
    whole, tapered, uniform = check_specifications(netlist, simulate(netlist))
    assert tapered.is_met and not whole.is_met
    assert whole.value == pytest.approx(uniform.value)
    assert uniform.value == pytest.approx(-11.3, abs=2)


@pytest.mark.parametrize(
    ("name", "width"),
    [("WR-2.2", 558.8), ("wr1.5", 381), ("WR-1.0", 254), ("WM-570", 570), ("WM86", 86)],
)
def test_the_small_guides(name, width):
    guide = standard_guide(name)
    assert (guide.width, guide.height) == pytest.approx((width * 1e-6, width * 0.5e-6))


def test_the_metric_guides_are_those_of_scikit_rf():
    import skrf

    for width in (1295, 1092, 864, 710, 570, 470, 380, 310, 250, 200, 164, 130, 106, 86):
        ours, theirs = standard_guide(f"WM-{width}"), getattr(skrf.instances, f"wm{width}")
        assert (ours.width, ours.height) == pytest.approx((theirs.a, theirs.b))


@pytest.mark.parametrize(
    ("name", "hint"), [("WR-2.3", ""), ("WR-91", ""), ("WM-90", ""), ("RW-90", "WR-90")]
)
def test_no_hint_names_a_guide_of_another_size(refusal, name, hint):
    (message,) = refusal(
        f"blocks: {{a: {{type: line, section: {name}, length: 1}}}}\nports: {{1: a.1, 2: a.2}}"
    )
    assert message.partition("did you mean")[2].strip(" '?") == hint


def test_the_shares_at_a_lossy_port_are_true_powers(read):
    power = simulate(
        read("""
        sweep: 7
        blocks:
          face: {type: step, from: {shape: WR-90, permittivity: 4, loss_tangent: 0.3}, to: WR-90}
        ports: {1: face.1, 2: face.2}
    """)
    ).power
    shares = np.array(list(vars(power).values()))
    assert np.all((shares > -1e-12) & (shares < 1 + 1e-12))
    assert shares.sum(axis=0) == pytest.approx(1)


def test_a_loop_that_no_port_sees_is_solved(read, tmp_path):
    rows = (" ".join(f"{0.5 - (i == j)} 0" for j in range(4)) for i in range(4))
    (tmp_path / "node.s4p").write_text("# GHz S RI R 50\n10 " + "\n".join(rows))
    result = simulate(
        read("""
        blocks: {node: {type: touchstone, file: node.s4p, section: WR-90}}
        connections: [[node.3, node.4]]
        ports: {1: node.1, 2: node.2}
    """)
    )
    np.testing.assert_allclose(result.s[0], [[0, 1], [1, 0]], atol=1e-12)
