"""What the releases of format 1 offered, read and wrote. This pins interfaces and formats, not
physics."""

from pathlib import Path

import h5py
import numpy as np

from crossslot import load_netlist, read_result, simulate, write_result

from .surface import surface

FIXTURES = Path(__file__).parent / "fixtures"


def test_the_netlist_means_what_it_meant():
    old = read_result(FIXTURES / "version-1.h5")
    new = simulate(load_netlist(FIXTURES / "version-1.yaml", old.overrides))
    assert (old.netlist, old.overrides) == (new.netlist, {"gap": "17"})
    assert old.ports == new.ports == ("a:TE10", "b:TE10")
    np.testing.assert_equal(old.frequency, [9e9, 10e9, 11e9])
    np.testing.assert_allclose(old.s, new.s, atol=old.accuracy + new.accuracy)
    np.testing.assert_allclose(old.far_field.e_theta, new.far_field.e_theta, atol=0.01)


def test_a_new_file_has_all_that_the_old_one_has(tmp_path):
    write_result(read_result(FIXTURES / "version-1.h5"), tmp_path / "new.h5")
    with h5py.File(FIXTURES / "version-1.h5") as old, h5py.File(tmp_path / "new.h5") as new:
        assert set(old.attrs) <= set(new.attrs)
        names = []
        old.visit(names.append)
        for name in (name for name in names if isinstance(old[name], h5py.Dataset)):
            assert (old[name].dtype, old[name].shape) == (new[name].dtype, new[name].shape)
            assert old[name].attrs["units"] == new[name].attrs["units"]


def test_every_name_argument_flag_and_key_is_still_there():
    released = set((FIXTURES / "version-1-surface.txt").read_text(encoding="utf-8").splitlines())
    assert len(released) > 800
    assert released - surface() == set()
