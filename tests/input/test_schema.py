"""What the reader takes, the schema takes."""

import json
import random
import re
from contextlib import suppress

import jsonschema
import pytest
import yaml
from mutation import EXAMPLES, SAMPLES, mutated

from crossslot.errors import InputError
from crossslot.netlist import netlist_schema, parse_netlist

SCHEMA = jsonschema.Draft202012Validator(json.loads(json.dumps(netlist_schema())))
LINE = "{type: line, section: WR-90, length: 5}"
PORTS = "ports: {1: a.1, 2: a.2}"


def as_editors_read(text):
    return json.loads(json.dumps(yaml.safe_load(text), default=str))


def complaints(text):
    best = jsonschema.exceptions.best_match(SCHEMA.iter_errors(as_editors_read(text)))
    return best and f"{best.json_path}: {best.message[:200]}"


def respelt(text, rng):
    """One value in another letter case, in quotes, or with another mark between its words."""
    start, end = rng.choice(list(re.finditer(r"(?<=: )[\w.-]+(?=[,}\n])", text))).span()
    word = text[start:end]
    new = rng.choice([word.upper(), word.title(), f'"{word}"', word.replace("-", "_"), ""])
    return text[:start] + new + text[end:]


def disagreements(seeds, folder):
    """And the number of netlists that both have judged."""
    for name, data in SAMPLES.items():
        (folder / name).write_bytes(data)
    found, judged = {}, 0
    for seed in seeds:
        rng = random.Random(seed)
        data = rng.choice([SAMPLES["all-blocks.yaml"], *(e for e in EXAMPLES if len(e) < 2000)])
        text = (mutated(data, rng) if seed % 2 else data).decode(errors="replace")
        with suppress(InputError, yaml.YAMLError):
            text = text if seed % 2 else respelt(text, rng)
            parse_netlist(text, folder=folder)
            if complaint := complaints(text):
                found[seed] = complaint
            judged += 1
    return found, judged


def test_generated_netlists(tmp_path):
    found, judged = disagreements(range(300), tmp_path)
    assert found == {} and judged > 75


@pytest.mark.parametrize(
    "key", ["parameters", "sections", "connections", "units", "circuits", "specifications"]
)
@pytest.mark.parametrize("nothing", ["", "[]"])
def test_a_key_may_be_left_empty(key, nothing):
    text = f"sweep: 10\nblocks: {{a: {LINE}}}\n{PORTS}\n{key}: {nothing}\n"
    parse_netlist(text)
    assert not complaints(text)


@pytest.mark.parametrize(
    ("block", "more"),
    [
        (LINE, "format: '1'"),
        (LINE, "conductivity:"),
        (LINE, "sections: {s: {shape: Rectangle, width: 9, height: 4}}"),
        (
            LINE,
            "sections: {s: {shape: single_ridge, width: 9, height: 4, ridge_width: 2, gap: 1}}",
        ),
        ("{type: line, section: WR-90, length: off}", "parameters: {off: 2}"),
        ("{type: line, section: WR-90, length: 5, repeat: 2, chained: 'yes'}", ""),
        (LINE + ", b: {repeat: 0, type: iris}", ""),
        (
            "{type: iris, n: 1}",
            f"circuits: {{iris: {{parameters: {{n: }}, blocks: {{a: {LINE}}}, {PORTS}}}}}",
        ),
    ],
)
def test_rare_spellings(block, more):
    text = f"sweep: 10\nblocks: {{a: {block}}}\n{PORTS}\n{more}\n"
    parse_netlist(text)
    assert not complaints(text)
