"""Results and studies for MATLAB and Octave, which read HDF5's complex numbers wrongly."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from crossslot.formats.atomic import write_file
from crossslot.formats.container import refusal


def write_mat(path: Path, arrays: Mapping[str, Any], attributes: Mapping[str, Any]) -> None:
    """A variable for each dataset, a structure for each group, and `attributes` as one more.
    `s_params` is S with its frequency last, as MATLAB's RF Toolbox has it."""
    variables: dict[str, Any] = {"attributes": dict(attributes)}
    for name, values in arrays.items():
        group, _, member = name.rpartition("/")
        holder = variables.setdefault(group, {}) if group else variables
        holder[member] = np.array(values, object) if isinstance(values, tuple) else values
    # `error` would hide the function of that name.
    variables["s_error"] = variables.pop("error")
    variables["s_params"] = np.moveaxis(arrays["s"], (-2, -1, -3), (0, 1, 2))
    stream = io.BytesIO()
    try:
        savemat(stream, variables, do_compression=True, oned_as="column")
    except (OverflowError, ValueError) as error:
        raise refusal(path, f"not written: {error}") from error
    write_file(path, stream.getbuffer())
