"""Optional libraries, and how to get one that is missing."""

import importlib.util
import json
import sys

from crossslot.errors import InputError
from crossslot.shipped import PACKAGE
from crossslot.text import shell_command

EXTRAS = {
    "matplotlib": "plot",
    "distributed": "cluster",
    "skrf": "rf",
    "ngsolve": "fem",
    "netgen": "fem",
    "meshio": "vtu",
}


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def require(module: str) -> None:
    """Raise an InputError that gives the install command, unless `module` can be imported."""
    if not is_installed(module):
        extra = EXTRAS[module]
        raise InputError(
            f"this needs {module}, from the extra '{extra}'. Install it with:\n"
            f"  {install_command(extra)}"
        )


def install_command(extra: str) -> str:
    """The project is not on PyPI, so the command names the place that this copy came from."""
    pip = [sys.executable, "-m", "pip", "install"]
    origin = _origin()
    if "url" not in origin:
        return f"{shell_command([*pip, f'.[{extra}]'])}   (in a clone of crossslot)"
    url = origin["url"]
    if "vcs_info" in origin:
        url = f"{origin['vcs_info']['vcs']}+{url}@{origin['vcs_info']['commit_id']}"
    if origin.get("dir_info", {}).get("editable"):
        return shell_command([*pip, "-e", f"{PACKAGE.parent}[{extra}]"])
    return shell_command([*pip, f"crossslot[{extra}] @ {url}"])


def _origin() -> dict:
    """What the installer recorded in direct_url.json."""
    from importlib import metadata

    try:
        return json.loads(metadata.distribution("crossslot").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return {}
