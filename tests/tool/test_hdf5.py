import json
from dataclasses import fields, is_dataclass, replace

import h5py
import numpy as np
import pytest
import xarray

from crossslot.errors import InputError
from crossslot.formats.hdf5 import read_result, write_result

from .builders import full_result, random_result


def assert_same(first, second):
    if is_dataclass(first):
        for field in fields(first):
            assert_same(getattr(first, field.name), getattr(second, field.name))
    else:
        np.testing.assert_equal(first, second)


@pytest.fixture
def stored(tmp_path):
    write_result(full_result(), tmp_path / "full.h5")
    return tmp_path / "full.h5"


@pytest.mark.parametrize("result", [full_result(), random_result(1, points=1)])
def test_a_result_comes_back_whole(result, tmp_path):
    write_result(result, tmp_path / "à b.h5")
    assert_same(result, read_result(tmp_path / "à b.h5"))


def test_the_file_follows_the_format(stored):
    result = full_result()
    with h5py.File(stored) as file:
        assert file.attrs["format_version"] == 1
        assert file.attrs["netlist"] == result.netlist
        assert json.loads(file.attrs["overrides"]) == {"a/b": "0.9 in"}
        assert (file["s"].dtype, file["s"].shape) == (np.complex128, (3, 2, 2))
        assert file["frequency"].attrs["units"] == "Hz"
        assert file["s"].dims[0][0] == file["frequency"]
        assert list(file["ports"].asstr()) == ["p1:TE10", "p2:TE10"]
        sky = file["far_field"]
        np.testing.assert_allclose(
            sky["gain"], np.abs(sky["e_theta"]) ** 2 + np.abs(sky["e_phi"]) ** 2
        )
        active = result.s[:, 1, 1] + result.s[:, 1, 0] / 0.5j
        np.testing.assert_allclose(file["excited/active_reflection"][:, 1], active)


def test_xarray_opens_it_with_labelled_axes(stored):
    result = full_result()
    with xarray.open_datatree(stored, engine="h5netcdf") as tree:
        transmission = tree["s"].sel(to_port="p2:TE10", from_port="p1:TE10", frequency=10e9)
        assert transmission == result.s[1, 1, 0]
        gain = tree["far_field/gain"]
        assert gain.dims == ("frequency", "ports", "theta", "phi")
        assert gain.sel(frequency=9e9, ports="p2:TE10", theta=15, phi=90) == pytest.approx(
            result.far_field.gain[0, 1, 1, 1]
        )
    with xarray.open_dataset(stored) as root:
        assert root["impedance"].attrs["units"] == "ohm"


def test_names_are_data_and_never_paths(tmp_path):
    names = ("../s:TE10", "a\0b\udc80:TE10")
    write_result(random_result(ports=names, title="\0"), tmp_path / "names.h5")
    assert read_result(tmp_path / "names.h5").ports == (names[0], r"a\x00b\udc80:TE10")


def test_nan_is_never_written(stored):
    result = full_result()
    result.s[1, 0, 0] = np.nan
    with pytest.raises(InputError, match="/s holds values that are not finite"):
        write_result(result, stored)
    assert np.isfinite(read_result(stored).s).all()


def test_a_reader_holding_the_old_file_keeps_it(stored):
    with h5py.File(stored) as old:
        write_result(replace(full_result(), title="new", s=np.zeros((3, 2, 2))), stored)
        np.testing.assert_equal(old["s"][()], full_result().s)
        assert read_result(stored).title == "new"


def test_no_file_lock_is_needed(stored):
    fcntl = pytest.importorskip("fcntl")
    with stored.open("rb") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        write_result(replace(read_result(stored), title="new"), stored)
    assert read_result(stored).title == "new"


def newer(file):
    file.attrs["format_version"] = 2


def foreign(file):
    del file.attrs["format_version"]


def incomplete(file):
    del file["error"]


def misshapen(file):
    del file["s"]
    file["s"] = np.zeros((3, 2), complex)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (newer, "format 2, from a newer crossslot"),
        (foreign, "not written by crossslot"),
        (incomplete, "damaged.*'error' is missing"),
        (misshapen, "damaged.*/s does not fit"),
    ],
)
def test_other_files_are_refused_with_the_reason(stored, change, message):
    with h5py.File(stored, "r+") as file:
        change(file)
    with pytest.raises(InputError, match=f"full.h5: .*{message}"):
        read_result(stored)


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_a_file_that_was_cut_short_is_refused(stored, share):
    content = stored.read_bytes()
    stored.write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match="damaged"):
        read_result(stored)


def test_damage_anywhere_is_noticed(stored):
    content = stored.read_bytes()
    for start in range(0, len(content) - 1024, 1500):
        if any(content[start : start + 512]):
            stored.write_bytes(content[:start] + bytes(512) + content[start + 512 :])
            with pytest.raises(InputError, match="damaged"):
                read_result(stored)


def test_a_file_that_a_user_has_edited_still_opens(stored):
    with h5py.File(stored, "r+") as file:
        file["s"][0, 0, 0] = 1
    assert read_result(stored).s[0, 0, 0] == 1


def test_one_changed_bit_of_s_is_noticed(stored):
    content = bytearray(stored.read_bytes())
    content[content.index(full_result().s.tobytes()) + 3] ^= 1
    stored.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_result(stored)
