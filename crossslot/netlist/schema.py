"""The JSON Schema of a netlist, for editors. It knows the keys, but not the geometry."""

from typing import Any

from crossslot.blocks import block_types, find_block
from crossslot.keys import Mistakes
from crossslot.keys.fields import FLAG, NUMBER, TEXT, any_case
from crossslot.keys.model import Schema
from crossslot.keys.repetition import mapping_of, repeatable
from crossslot.keys.sections import SECTION, section_schema
from crossslot.netlist.library import FORMAT, Import
from crossslot.netlist.ports import Port, Wave
from crossslot.netlist.specifications import SpecificationKeys
from crossslot.netlist.sweeps import SWEEP, FarField

_SWITCHED_OFF = {
    "type": "object",
    "properties": {"repeat": {"enum": [0, "0"]}},
    "required": ["repeat"],
}


def netlist_schema() -> Schema:
    """With the blocks of all installed plug-ins."""
    chain = {"type": "array", "items": TEXT, "minItems": 2}
    circuit = {
        "title": TEXT,
        "parameters": _or_empty(mapping_of(TEXT)),
        "conductivity": TEXT,
        "roughness": TEXT,
        "sections": _or_empty(mapping_of(SECTION)),
        "blocks": {"type": "object"},
        "connections": _or_empty(
            _list_of({"anyOf": [chain, repeatable(_object({"chain": chain}, "chain"))]})
        ),
        "ports": mapping_of({"anyOf": [TEXT, repeatable(Port.key_schema())]}),
    }
    netlist = {
        "format": {"enum": [FORMAT, f"{FORMAT}", f"{FORMAT}.0"]},
        "units": _or_empty(_object({"length": TEXT, "frequency": TEXT})),
        "sweep": SWEEP,
        "accuracy": NUMBER,
        **circuit,
        "circuits": _or_empty(mapping_of({"anyOf": [_object(circuit), Import.key_schema()]})),
        "far_field": FarField.key_schema(),
        "excitation": mapping_of({"anyOf": [NUMBER, repeatable(Wave.key_schema())]}),
        "specifications": _or_empty(_list_of(SpecificationKeys.key_schema())),
    }
    # A sub-circuit that bears a block type's name takes its place, with other keys.
    own_names = {"propertyNames": {"not": any_case(*block_types())}}
    blocks = {"blocks": mapping_of({"definition": "block"})}
    circuits = {"circuits": {"additionalProperties": {"properties": blocks}}}
    definitions = {"section": section_schema()}
    definitions["block"] = _block_schema(definitions)
    schema: Schema = _finished(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "crossslot netlist",
            **_object(netlist),
            "if": {"properties": {"circuits": own_names}},
            "then": {"properties": blocks | circuits},
            "$defs": definitions,
        }
    )
    return schema


def _block_schema(definitions: dict[str, Schema]) -> Schema:
    """The keys follow from `type`. Any other type may be a sub-circuit, with keys of its own."""
    cases = []
    for kind in block_types():
        try:
            model = find_block(kind)
        except Mistakes:
            continue  # a broken plug-in is reported where a netlist uses it
        assert model is not None
        schema = repeatable(model.key_schema())
        definitions.update(schema.pop("$defs", {}))
        schema["properties"] |= {"type": TEXT, "chained": FLAG}
        cases.append({"if": {"properties": {"type": any_case(kind)}}, "then": schema})
    kinds = {"anyOf": [{"enum": block_types()}, TEXT]}
    block = {"type": "object", "properties": {"type": kinds}, "required": ["type"], "allOf": cases}
    return repeatable(block)


def _object(properties: Schema, *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _list_of(schema: Schema) -> Schema:
    return {"type": "array", "items": schema}


def _or_empty(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"enum": [None, "", [], {}]}]}


def _finished(schema: Any) -> Any:
    """With real references, and with no demands on an entry that is repeated no times."""
    if isinstance(schema, list):
        return [_finished(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if isinstance(schema.get("definition"), str):
        return {"$ref": f"#/$defs/{schema['definition']}"}
    finished = {key: _finished(value) for key, value in schema.items()}
    if "repeat" in schema.get("properties", ()):
        return {"if": _SWITCHED_OFF, "else": finished}
    return finished
