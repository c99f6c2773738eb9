"""The shipped examples, the netlists in the manual, the schema and the plug-in example."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest
import yaml

from crossslot.blocks import _registry, block_types
from crossslot.netlist import load_netlist, netlist_schema, parse_netlist

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "netlists").glob("*.yaml"))


def listings(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture(scope="module")
def schema():
    schema = json.loads(json.dumps(netlist_schema()))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def as_json(text):
    return json.loads(json.dumps(yaml.safe_load(text)))


@pytest.mark.parametrize(
    "path", [*EXAMPLES, ROOT / "tests/input/samples/all-blocks.yaml"], ids=lambda path: path.stem
)
def test_an_example_reads_cleanly_and_fits_the_schema(schema, path):
    netlist = load_netlist(path)
    assert netlist.title and not netlist.warnings
    schema.validate(as_json(netlist.text))


def test_the_manuals_netlists_read_cleanly_and_fit_the_schema(schema):
    for text in listings("netlist.md", "yaml") + listings("blocks.md", "yaml"):
        assert not parse_netlist(text).warnings
        schema.validate(as_json(text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("pitch/2, 0], angle", "pitch/2, 0], angel"),
        ("wall: right", "wall: side"),
        ("span:", "spam:"),
        ("    length: 20", "    lenght: 20"),
        ("connections:", "links:"),
    ],
)
def test_the_schema_finds_a_misspelling(schema, old, new):
    text = (ROOT / "netlists" / "crossed-slot-pair.yaml").read_text()
    assert not schema.is_valid(as_json(text.replace(old, new)))


def test_the_manual_lists_every_block():
    page = (ROOT / "docs" / "blocks.md").read_text(encoding="utf-8")
    assert [kind for kind in block_types() if f"`{kind}`" not in page] == []


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """The manual's plug-in, and a broken one, as an installer would leave them."""
    (tmp_path / "my_blocks.py").write_text(listings("plugins.md", "python")[0])
    ((group, entries),) = tomllib.loads(listings("plugins.md", "toml")[0])["project"][
        "entry-points"
    ].items()
    lines = [f"[{group}]", *map(" = ".join, entries.items()), "broken = no_such_module:Block"]
    (info := tmp_path / "my_blocks-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-blocks\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(tmp_path)
    _registry._plug_ins.cache_clear()
    yield listings("plugins.md", "yaml")[0]
    _registry._plug_ins.cache_clear()


def test_the_plug_in_builds_the_parts_of_an_iris(plug_in, read):
    iris = plug_in.replace("window", "iris").replace(
        "width: 0.5 in", "opening: {shape: rect, width: 12.7, height: 10.16}"
    )
    assert list(read(plug_in).circuit.parts.values()) == list(read(iris).circuit.parts.values())
    assert "A centred inductive window" in json.dumps(netlist_schema())


def test_a_plug_ins_faults_have_their_place(plug_in, refusal):
    assert refusal(plug_in.replace("0.5 in", "1 in"))[0].startswith("n.yaml:3: blocks.plate.width")
    assert "cannot be loaded" in refusal(plug_in.replace("window", "broken"))[0]
