"""`crossslot fields`, and the `breakdown_power` specification."""

import json
from pathlib import Path

import numpy as np
import pytest

from crossslot import load_netlist, read_result, solve_field
from crossslot.plots.fields import draw_field
from crossslot.space.cuts import Cut

from .builders import write_line

PEAK = 2931.5  # V/m for 1 W in WR-90 at 10 GHz
SHORTED = """\
sweep: [9, 10, 11]
blocks:
  guide: {type: line, section: WR-90, length: 30}
  end: {type: short, section: WR-90}
connections: [[guide, end.1]]
ports: {in: guide.1}
"""
IRIS = """\
sweep: 10
sections: {window: {shape: rect, width: 12, height: 10.16}}
blocks:
  plate: {type: iris, section: WR-90, opening: window, thickness: 0}
  bend: {type: bend, section: WR-90, plane: H, radius: 20, angle: 90}
  guide: {type: line, section: WR-90, length: 10}
connections: [[plate, guide, bend]]
ports: {in: plate.1, out: bend.2}
"""


def test_the_peak_grows_as_the_root_of_the_power_and_gives_the_breakdown(crossslot):
    write_line()
    data = json.loads(crossslot("fields line.yaml -f 10 --power 4 --limit 2e6 --json").stdout)
    assert data["peak_field"] == pytest.approx(2 * PEAK, rel=1e-4)
    assert data["breakdown_power"] == pytest.approx((2e6 / PEAK) ** 2, rel=1e-4)
    assert (data["peak_block"], data["edge_distance_m"]) == ("line", None)
    assert data["peak_place_m"] == pytest.approx([0, 0, 0.01])


def test_a_probe_takes_units_and_the_drive_sets_the_way_of_the_wave(crossslot):
    write_line()
    for port, way in (("in", 1), ("out", -1)):
        line = f"fields line.yaml --drive {port} --at 0.225in,0,length/2 --json"
        (probe,) = json.loads(crossslot(line).stdout)["probes"]
        e, h = (np.array(probe[key]["real"]) + 1j * np.array(probe[key]["imag"]) for key in "eh")
        assert probe["e"]["magnitude"] == pytest.approx(PEAK / np.sqrt(2), rel=1e-4)
        assert -way * e[1] / h[0] == pytest.approx(499, rel=1e-3)
    assert "2,073 at" in crossslot("fields line.yaml --at 0.225in,0,10").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at 12,0,5", "(12, 0, 5) mm lies in metal"),
        ("--at 1,2", "write X,Y,Z"),
        ("--at 1,2,3GHz", "is no length"),
        ("-f 5", "in:TE10, which is cut off below 6.557"),
        ("-f nan", "the frequency must be"),
        ("--power 0", "--power"),
        ("--drive left", "there is no port 'left'"),
        ("--edge-distance -1", "the edge distance must be"),
        ("-o field.txt", "must end in"),
        ("--cut y=0", "for a picture"),
        ("-o a.png --cut w=3", "such as y=0"),
        ("-o a.png --cut y=30", "the cut at y = 30 mm lies in metal"),
    ],
)
def test_mistakes_are_named(crossslot, options, message):
    write_line()
    assert message in crossslot(f"fields line.yaml {options}", code=2).stderr


def test_a_measured_block_has_no_field(crossslot):
    Path("part.s2p").write_text("# GHz S RI R 50\n9 0 0 1 0 1 0 0 0\n11 0 0 1 0 1 0 0 0\n")
    measured = (
        "  part: {type: touchstone, file: part.s2p, section: WR-90}\nconnections: [[guide, part,"
    )
    Path("a.yaml").write_text(SHORTED.replace("connections: [[guide,", measured))
    outcome = crossslot("fields a.yaml -o a.png --json")
    assert "the block 'part' has no field" in outcome.stderr
    assert json.loads(outcome.stdout)["peak_field"] == pytest.approx(2 * PEAK, rel=1e-4)
    assert (
        "'part', which has an S-matrix but no field"
        in crossslot("fields a.yaml --at 0,0,35", 2).stderr
    )


def test_vtk_reads_the_mesh_with_its_volume_and_its_field(crossslot):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    Path("iris.yaml").write_text(IRIS)
    crossslot("fields iris.yaml --power 2 -o iris.vtu")
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName("iris.vtu")
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    volumes, points = map(
        vtk_to_numpy, (grid.GetCellData().GetArray("Volume"), grid.GetPoints().GetData())
    )
    wavelength = 39.707
    assert volumes.min() > 0
    assert 1e9 * volumes.sum() == pytest.approx(
        22.86 * 10.16 * (10 + 10 * np.pi + wavelength), rel=1e-3
    )
    chosen = np.flatnonzero(abs(points[:, 2]) > 1e-3)[::97]
    expected = solve_field(load_netlist("iris.yaml"), 10e9, power=2).at(points[chosen])
    for name, values in zip("EH", expected, strict=True):
        real, imag = (
            vtk_to_numpy(grid.GetPointData().GetArray(f"{name}_{part}"))
            for part in ("real", "imag")
        )
        assert np.median(abs((real + 1j * imag)[chosen] - values)) < 1e-5 * abs(values).max()
        assert np.isfinite(real).all()


def test_a_picture_shows_thin_metal_and_the_current_on_the_wall_behind(tmp_path):
    (tmp_path / "iris.yaml").write_text(IRIS)
    field = solve_field(load_netlist(tmp_path / "iris.yaml"), 10e9)
    cut = Cut(field.inner.scene.air, 1, 0.0)
    z, x = 1e3 * cut.outline()[0].mean(axis=1).T
    assert abs(x[(abs(z) < 0.01) & (abs(x) < 11)]).min() == pytest.approx(6, abs=0.25)  # a pixel
    points, numbers = cut.walls()
    assert points[numbers >= 0, 1] == pytest.approx(-5.08e-3, abs=1e-7)
    figure = draw_field(field, (1, 0.0), ["E", "H", "J"])
    bars = [axes.images[0].colorbar for axes in figure.axes[::2]]
    assert [bar.ax.get_ylabel() for bar in bars] == ["|E| (V/m)", "|H| (A/m)", "wall current (A/m)"]
    assert bars[0].vmax == pytest.approx(field.peak.field, rel=0.01)
    assert bars[2].vmax == pytest.approx(bars[1].vmax, rel=1e-3)


def test_a_breakdown_power_is_judged_at_its_worst_frequency(crossslot):
    specifications = """specifications:
  - {breakdown_power: in, above: 200 kW, from: 10}
  - {breakdown_power: in, above: 200 kW, from: 10, limit: 2e6}
"""
    Path("a.yaml").write_text(SHORTED + specifications)
    (run,) = json.loads(crossslot("run a.yaml --json", code=1).stdout)["runs"]
    for verdict, limit in zip(run["specifications"], (3e6, 2e6), strict=True):
        assert verdict["worst"] == pytest.approx((limit / (2 * PEAK)) ** 2, rel=1e-4)
        assert (verdict["unit"], verdict["frequency_hz"], verdict["met"]) == (
            "W",
            10e9,
            limit == 3e6,
        )
    peaks = read_result("a.h5").peak_fields
    assert (peaks.points.tolist(), peaks.drives) == ([10e9, 11e9], ("in:TE10",))
    Path("b.yaml").write_text(SHORTED + "specifications: [{vswr: in, below: 2, limit: 3e6}]")
    assert "only breakdown_power takes a limit" in crossslot("run b.yaml", code=2).stderr
