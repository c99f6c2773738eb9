import numpy as np
import pytest
import skrf

from crossslot.constants import LIGHT_SPEED
from crossslot.errors import InputError
from crossslot.formats.touchstone_reader import read_touchstone

V2 = "[Version] 2.1\n# GHz S RI R 50\n[Number of Ports] {}\n{}\n[Network Data]\n{}\n[End]\n"


@pytest.fixture
def parsed(tmp_path):
    def parsed(name, text):
        (tmp_path / name).write_text(text)
        return read_touchstone(tmp_path / name)

    return parsed


@pytest.mark.parametrize("ports", [1, 2, 3, 5])
@pytest.mark.parametrize(("version", "form"), [("1.0", "ri"), ("1.0", "db"), ("2.0", "ma")])
def test_files_written_by_scikit_rf(tmp_path, ports, version, form):
    s = np.random.default_rng(ports).normal(size=(4, ports, ports, 2)) @ [0.3, 0.3j]
    network = skrf.Network(frequency=skrf.Frequency(9000, 9300, 4, "MHz"), s=s)
    network.write_touchstone(tmp_path / "part", form=form, version=version)
    data = read_touchstone(next(tmp_path.iterdir()))
    assert data.frequency == pytest.approx(network.f)
    assert data.s == pytest.approx(s)


@pytest.mark.parametrize(
    ("name", "text", "s"),
    [
        ("a.S2P", "! defaults: GHz, MA\n#\n9 1 0 2 0 3 0 4 180 ! tail\n", [[1, 3], [2, -4]]),
        ("a.s2p", "# ri ghz\n# MHz\n9 1 0 2 0\n3 0 4 0\n9 0.5 0.1 20 0.3\n", [[1, 3], [2, 4]]),
        (
            "a.ts",
            V2.format(
                2,
                "[Two-Port Data Order] 12_21\n[Reference] 50\n 75\n"
                "[Begin Information]\n[Any] thing\nmore\n[End Information]",
                "9 1 0 2 0 3 0 4 0\n[Noise Data]\n9 1 1 1 1",
            ),
            [[1, 2], [3, 4]],
        ),
        (
            "a.ts",
            V2.format(3, "[Matrix Format] Lower", "9 1 0\n2 0 3 0\n4 0 5 0 6 0"),
            [[1, 2, 4], [2, 3, 5], [4, 5, 6]],
        ),
        ("a.s1p", "# GHz Z RI R 75\n9 3 0", [[0.5]]),
        ("a.ts", V2.format(1, "", "9 0.06 0").replace(" S ", " Y "), [[-0.5]]),
        # A series resistance of twice the reference.
        ("a.s2p", "# GHz H RI R 1\n9 2 0 -1 0 1 0 0 0", [[0.5, 0.5], [0.5, 0.5]]),
    ],
)
def test_the_specifications_variants(parsed, name, text, s):
    data = parsed(name, text)
    assert data.frequency.tolist() == [9e9]
    assert data.s[0] == pytest.approx(np.array(s))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.s1p", "9 1 0\n", ":1: an option line"),
        ("a.s1p", "# GHz S XY\n", ":1: 'xy' has no place"),
        ("a.s1p", "#\n9 0,5 0\n", ":2: '0,5' has a decimal comma"),
        ("a.s1p", "#\n", "no network data"),
        ("a.s1p", "#\n9 nan 0\n", ":2: 'nan' is no number"),
        ("a.txt", "#\n9 1 0\n", "ports is unknown"),
        ("a.s1p", "#\n9 1\n10 1 0\n", ":2: expected a frequency and 2 values"),
        ("a.s2p", "#\n9 1 0 1 0 1 0 1 0\n9 0 0 1 0 1 0 1 0\n", ":3: frequencies must rise"),
        ("a.ts", V2.format(1, "[Number of Frequencies] 2", "9 1 0"), ":4: the file holds 1"),
        ("a.ts", V2.format(2, "", "9 1 0 1 0 1 0 1 0"), "Two-Port Data Order"),
    ],
)
def test_a_wrong_file_is_refused_at_its_line(parsed, name, text, message):
    with pytest.raises(InputError, match=message):
        parsed(name, text)


@pytest.fixture
def isolator(tmp_path):
    rows = (f"{f} 0 0 1 {-40 * f} 0 0 0.1 0\n" for f in np.linspace(9, 11, 21))
    (tmp_path / "part.s2p").write_text("# GHz S MA R 1\n" + "".join(rows))
    return (
        "blocks: {x: {type: touchstone, file: part.s2p, section: WR-90}}\nports: {1: x.1, 2: x.2}"
    )


def test_the_block_interpolates_its_modes_and_matches_the_others(read, isolator):
    part = read(isolator).circuit.parts["x"]
    modes = part.faces[0].section.shape.first_modes(2).select(np.arange(2))
    k0 = np.array([2 * np.pi * 9.55e9 / LIGHT_SPEED])
    expected = np.zeros((1, 4, 4), complex)
    expected[0, 2, 0], expected[0, 2, 2] = np.exp(-1j * np.radians(40 * 9.55)), 0.1
    assert part.solver({"1": modes, "2": modes}, k0[0], 0)(k0) == pytest.approx(expected, abs=1e-6)


def test_the_block_never_extrapolates(refusal, isolator):
    (message,) = refusal(isolator + "\nsweep: [10, 11.1]")
    assert "blocks.x.file: the file covers 9 GHz to 11 GHz" in message


def test_one_flange_may_carry_several_of_the_files_ports(read, refusal, isolator):
    text = isolator.replace("section: WR-90", "ports: {1: {section: WR-90, modes: [TE10, te01]}}")
    text = text.replace(", 2: x.2", "")
    assert read(text).circuit.parts["x"].rows == (("1", "TE10"), ("1", "TE01"))
    assert "the file has 2 ports" in refusal(text.replace(", te01", ""))[0]
