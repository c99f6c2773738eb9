"""HDF5 files of labelled arrays. Results and studies each give a layout."""

import io
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import h5py
import numpy as np

from crossslot.errors import InputError, Place, Problem
from crossslot.formats.atomic import write_file

FORMAT_VERSION = 1
# The 1.8 file format is the oldest that checksums its own structure.
LIBRARY_VERSIONS = ("v108", "v108")
# HDF5 checksums neither data nor strings, and hangs on some damage to the latter. So a seal with
# the CRC-32 of the whole follows its last byte. HDF5 ignores it, and cuts it off when it edits.
SEAL = b"crossslot CRC-32 %08x\n"
SEAL_BYTES = len(SEAL % 0)
BLOCK_BYTES = 1 << 20
# The start of a superblock of version 2 with addresses of 8 bytes, and its field for the end.
_SIGNATURE, _END_ADDRESS = b"\x89HDF\r\n\x1a\n\x02\x08", slice(28, 36)


class Field(NamedTuple):
    """`axes` names the dataset that labels each axis; such a scale names itself."""

    axes: tuple[str, ...]
    units: str
    meaning: str
    dtype: type = float


Layout = Mapping[str, Field]


def write_container(
    path: Path, layout: Layout, arrays: Mapping[str, Any], attributes: Mapping[str, Any]
) -> None:
    """The file is built in memory, so HDF5 never takes a lock and never meets a full disk."""
    image = io.BytesIO()
    with h5py.File(image, "w", libver=LIBRARY_VERSIONS) as file:
        for name, value in {"format_version": FORMAT_VERSION, **attributes}.items():
            file.attrs[name] = _storable(value) if isinstance(value, str) else value
        datasets = {name: _create(file, name, layout[name], arrays[name]) for name in arrays}
        scales = [name for name in datasets if layout[name].axes == (name,)]
        for name in scales:
            datasets[name].make_scale(name.rpartition("/")[2])
        for name in (name for name in datasets if name not in scales):
            for axis, scale in enumerate(layout[name].axes):
                datasets[name].dims[axis].attach_scale(datasets[scale])
    image.seek(0, io.SEEK_END)
    image.write(SEAL % zlib.crc32(image.getbuffer()))
    write_file(path, image.getbuffer())


def _create(file: h5py.File, name: str, field: Field, values: Any) -> h5py.Dataset:
    if field.dtype is str:
        texts = np.array([_storable(text) for text in values], dtype=h5py.string_dtype())
        dataset = file.create_dataset(name, data=texts)
    else:
        dataset = file.create_dataset(name, data=np.asarray(values, field.dtype))
    dataset.attrs["units"] = field.units
    dataset.attrs["long_name"] = field.meaning
    return dataset


def _storable(text: str) -> str:
    """HDF5 strings hold neither NUL nor lone surrogates."""
    return text.replace("\0", r"\x00").encode(errors="backslashreplace").decode()


def read_container(
    path: Path, layout: Layout, content: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The datasets of `layout` that the file has, and its root attributes."""
    try:
        # Through a Python file, HDF5 takes no lock.
        stream = path.open("rb")
    except OSError as error:
        raise refusal(path, f"cannot read: {error.strerror}") from error
    try:
        with stream, h5py.File(_unless_broken(stream), "r") as file:
            attributes = {name: _plain(file.attrs[name]) for name in file.attrs if name[:1] != "_"}
            _check_kind(path, attributes, content)
            arrays = {name: _read(file[name], layout[name]) for name in layout if name in file}
        for name, values in arrays.items():
            if np.shape(values) != tuple(len(arrays[axis]) for axis in layout[name].axes):
                raise ValueError(f"/{name} does not fit its axes")
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise damaged(path, error) from error
    return arrays, attributes


def content_of(path: Path) -> str:
    """Whether it holds a 'result' or a 'study'."""
    return str(read_container(path, {}, "")[1]["content"])


def _unless_broken(stream: BinaryIO) -> BinaryIO:
    """What follows HDF5's own end, unless that is nothing or another program's, is the seal."""
    start, size = stream.read(_END_ADDRESS.stop), stream.seek(0, io.SEEK_END)
    end = int.from_bytes(start[_END_ADDRESS], "little") if start.startswith(_SIGNATURE) else size
    stream.seek(min(end, size))
    seal, mark = stream.read(SEAL_BYTES + 1), SEAL.partition(b"%")[0]
    if seal and (seal.startswith(mark) or mark.startswith(seal) or len(seal) == SEAL_BYTES):
        checksum = stream.seek(0)
        for first in range(0, end, BLOCK_BYTES):
            checksum = zlib.crc32(stream.read(min(BLOCK_BYTES, end - first)), checksum)
        if seal[:SEAL_BYTES] != SEAL % checksum:
            raise ValueError(
                "its checksum is " + ("cut off" if len(seal) < SEAL_BYTES else "wrong")
            )
    return stream


def _plain(value: Any) -> Any:
    """An attribute as we write it. netCDF has lists of one, bytes, and null for an empty text."""
    if isinstance(value, h5py.Empty):
        return ""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _check_kind(path: Path, attributes: Mapping[str, Any], content: str) -> None:
    if "format_version" not in attributes:
        raise refusal(path, "this HDF5 file was not written by crossslot")
    version = int(attributes["format_version"])
    if version > FORMAT_VERSION:
        raise refusal(
            path,
            f"the file has format {version}, from a newer crossslot; this one reads format "
            f"{FORMAT_VERSION}. Upgrade crossslot to open it",
        )
    if attributes["content"] != content != "":
        raise refusal(path, f"the file holds a {attributes['content']}, not a {content}")


def _read(dataset: h5py.Dataset, field: Field) -> Any:
    if not isinstance(dataset, h5py.Dataset):
        raise TypeError(f"{dataset.name} is not a dataset")
    if field.dtype is str:
        if dataset.ndim == 2:  # netCDF may spell a text letter by letter
            return tuple(b"".join(letters).decode() for letters in dataset[()])
        return tuple(dataset.asstr("utf-8")[()])
    return dataset[()].astype(field.dtype, casting="same_kind", copy=False)


def refusal(path: Path, cause: str) -> InputError:
    return InputError(Problem(cause, Place(str(path))))


def damaged(path: Path, error: Exception) -> InputError:
    detail = error.args[-1] if error.args else type(error).__name__
    return refusal(path, f"the file is damaged, or is no crossslot HDF5 file ({detail})")
