"""The registry: who gets a region, what nobody takes, and special solvers against general ones."""

from dataclasses import replace
from importlib.metadata import EntryPoint

import pytest

from crossslot import InputError, simulate
from crossslot.analysis.cost import plan_of
from crossslot.sections import Circle, Rectangle, Section
from crossslot.solvers import registry
from crossslot.solvers.deformed import DeformedSolver
from crossslot.solvers.deformed import resolution as deformed_resolution
from crossslot.solvers.guide import ModalSolver
from crossslot.solvers.half_space import coupling
from crossslot.structure import ExternalPort, Guide, Opening, Terminal
from tests.physics.structures import (
    B,
    TwoPort,
    chain,
    distance,
    iris,
    line,
    netlist,
    rect,
    s_of,
    step,
    tee,
)


class ModesFirst(ModalSolver):
    name = "modes first"
    precedence = 25


@pytest.fixture
def install(monkeypatch):
    def install(*targets):
        entries = [EntryPoint(each, each, registry.ENTRY_POINT_GROUP) for each in targets]
        monkeypatch.setattr("importlib.metadata.entry_points", lambda group: entries)
        registry.plug_ins.cache_clear()

    yield install
    registry.plug_ins.cache_clear()


def with_part(circuit, part, *more_ports):
    ports = (*circuit.circuit.ports, *more_ports)
    return replace(circuit, circuit=replace(circuit.circuit, parts={"b0": part}, ports=ports))


def test_each_block_gets_the_most_special_solver():
    blocks = {
        "sheet": iris(rect(12, 5), 0),
        "tee": tee(a={"section": rect(15, 2), "wall": "top", "at": [0, 4]}),
        "wall": line(1, rect(15, 2)),
        "air": {"type": "radiator", "apertures": {"a": {"section": rect(15, 2)}}},
        "bend": {"type": "bend", "section": "WR-90", "plane": "E", "radius": 20, "angle": 90},
        "end": {"type": "load", "section": "WR-90"},
    }
    chains = [["sheet", "tee", "bend", "end"], ["tee.a", "wall", "air.a"]]
    assert plan_of(netlist(blocks, {"in": "sheet.1"}, chains)).solvers_by_block() == {
        "sheet": ["rectangular guide"],
        "tee": ["rectangular guide"],
        "wall": ["thick wall"],
        "air": ["half-space"],
        "bend": ["bend or taper"],
        "end": ["load"],
    }
    inductive = plan_of(chain(iris(rect(12, B), 2))).solvers_by_block()
    assert inductive == {"b0": ["row of modes", "thick wall"]}


def test_a_part_that_no_solver_takes_is_refused_by_name():
    circuit = chain(line(5))
    with pytest.raises(InputError, match=r"blocks\.b0: no solver takes .* class TwoPort"):
        simulate(with_part(circuit, TwoPort(circuit.circuit.parts["b0"].section)))


def test_a_round_guide_with_a_side_opening_is_refused():
    circuit = chain(line(30, {"shape": "circle", "radius": 11}))
    opening = Opening("a", Section(Rectangle(0.02, 0.003)))
    branch = ExternalPort("a", Terminal("b0", "a"), ("TE10",))
    with pytest.raises(InputError, match=r"not rectangular with an opening in its side.* 'b0'"):
        simulate(with_part(circuit, Guide(Section(Circle(0.011)), 0.03, (opening,)), branch))


def test_a_plug_in_may_take_a_guide_and_the_general_solver_agrees_with_the_special_one(install):
    circuit = chain(iris(rect(12, 5), 1, at=[3, 1]), line(6), step("WR-90", rect(19, 8)))
    special = simulate(circuit)
    install(f"{__name__}:ModesFirst")
    assert plan_of(circuit).solvers_by_block()["b0"] == ["modes first", "thick wall"]
    general = simulate(circuit)
    assert 1e-9 < distance(general.s, special.s) < general.error.max() + special.error.max()


@pytest.mark.parametrize(
    ("target", "fault"),
    [
        ("no_such_module:Solver", "cannot be loaded"),
        (f"{__name__}:TwoPort", "is no subclass"),
        ("crossslot.solvers:PartSolver", "does not define accepts, name, scattering"),
    ],
)
def test_a_broken_plug_in_is_reported_and_stops_nothing_else(install, target, fault):
    install(target)
    circuit = chain(line(5))
    assert fault in simulate(circuit).warnings[0]
    with pytest.raises(InputError, match=fault):
        simulate(with_part(circuit, TwoPort(circuit.circuit.parts["b0"].section)))


@pytest.mark.parametrize("way_in", ["1", "2"])
def test_a_bends_own_modes_cross_a_gap_as_the_guides_modes_do(monkeypatch, way_in):
    """Entered at port 2, the iris is mirrored, and so lies on the other side of the bend."""
    bend = {"type": "bend", "section": "WR-90", "plane": "H", "radius": 13, "angle": -40}
    blocks = {"bend": bend, "gap": line(0.8), "iris": iris(rect(9, B), 1, at=[6, 0])}
    ports = {"1": "bend.1", "2": f"iris.{3 - int(way_in)}"}
    circuit = netlist(blocks, ports, [["bend", "gap", f"iris.{way_in}"]])
    by_own_modes, needs = s_of(circuit, level=4), DeformedSolver.wave_needs
    monkeypatch.setattr(DeformedSolver, "_distance", lambda *_: float("inf"))
    by_the_lowest = s_of(circuit, level=4)
    monkeypatch.setattr(
        DeformedSolver, "wave_needs", lambda *given: needs(*given)._replace(couples_to_wall=False)
    )
    assert (
        distance(by_own_modes, s_of(circuit, level=4)) < distance(by_own_modes, by_the_lowest) / 20
    )


def test_a_large_aperture_radiates_alike_by_products_and_by_points(monkeypatch):
    found = []
    monkeypatch.setattr(coupling, "_SEPARABLE_FUNCTIONS", 10**9)
    for size, routes_from in ((44, 0), (44 + 1e-9, 100)):
        monkeypatch.setattr(coupling, "_SEPARABLE_FROM", routes_from)
        apertures = {"a": {"section": rect(size, 20)}, "b": {"section": "WR-90", "at": [4, 18]}}
        blocks = {"air": {"type": "radiator", "apertures": apertures}}
        found.append(s_of(netlist(blocks, {"a": "air.a", "b": "air.b"})))
    assert 1e-9 < distance(*found) < 1e-5


def test_a_flare_in_segments_is_the_flare_in_one_piece(monkeypatch):
    found = []
    for length, pairs in ((60, 0), (60 + 1e-9, 1000)):
        monkeypatch.setattr(deformed_resolution, "SEGMENTS_FROM", pairs)
        flare = {"type": "taper", "from": "WR-90", "to": rect(52, 30), "length": length}
        found.append(s_of(chain(flare, sweep=[10])))
    assert 1e-9 < distance(*found) < 1e-4
