"""The JSON Schema of a netlist, for editors. It knows the keys, but not the geometry."""

from typing import Any

from crossslot.blocks import block_types, find_block
from crossslot.keys import Mistakes
from crossslot.keys.fields import NUMBER, TEXT, any_case
from crossslot.keys.model import Schema
from crossslot.keys.repetition import mapping_of, repeatable
from crossslot.keys.sections import SECTION, section_schema
from crossslot.netlist.library import FORMAT, Import
from crossslot.netlist.ports import Port, Wave
from crossslot.netlist.specifications import SpecificationKeys
from crossslot.netlist.sweeps import SWEEP, FarField


def netlist_schema() -> Schema:
    """With the blocks of all installed plug-ins."""
    chain = {"type": "array", "items": TEXT, "minItems": 2}
    circuit = {
        "title": TEXT,
        "parameters": mapping_of(NUMBER),
        "conductivity": NUMBER,
        "roughness": NUMBER,
        "sections": mapping_of(SECTION),
        "blocks": mapping_of({"definition": "block"}),
        "connections": _list_of({"anyOf": [chain, repeatable(_object({"chain": chain}, "chain"))]}),
        "ports": mapping_of({"anyOf": [TEXT, repeatable(Port.key_schema())]}),
    }
    netlist = {
        "format": {"const": FORMAT},
        "units": _object({"length": TEXT, "frequency": TEXT}),
        "sweep": SWEEP,
        "accuracy": NUMBER,
        **circuit,
        "circuits": mapping_of(
            {"anyOf": [_object(circuit, "blocks", "ports"), Import.key_schema()]}
        ),
        "far_field": FarField.key_schema(),
        "excitation": mapping_of({"anyOf": [NUMBER, repeatable(Wave.key_schema())]}),
        "specifications": _list_of(SpecificationKeys.key_schema()),
    }
    definitions = {"section": section_schema()}
    definitions["block"] = _block_schema(definitions)
    schema: Schema = _with_references(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "crossslot netlist",
            **_object(netlist),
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
        schema["properties"] |= {"type": TEXT, "chained": {"type": "boolean"}}
        cases.append({"if": {"properties": {"type": any_case(kind)}}, "then": schema})
    kinds = {"anyOf": [{"enum": block_types()}, TEXT]}
    return {"type": "object", "properties": {"type": kinds}, "required": ["type"], "allOf": cases}


def _object(properties: Schema, *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _list_of(schema: Schema) -> Schema:
    return {"type": "array", "items": schema}


def _with_references(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_with_references(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if isinstance(schema.get("definition"), str):
        return {"$ref": f"#/$defs/{schema['definition']}"}
    return {key: _with_references(value) for key, value in schema.items()}
