"""A section as a netlist writes it: a name, or a shape with its materials."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from crossslot.keys.fields import NUMBER, TEXT, any_case, read_distance
from crossslot.keys.mistakes import Collector, Mistakes, nearest, quoted, suggestion
from crossslot.keys.model import Keys, Read, Schema, check_keys
from crossslot.keys.scope import Scope
from crossslot.keys.shapes import SHAPES, checked_shape
from crossslot.keys.standards import GUIDES, METALS, guide_hint, standard_guide, standard_name
from crossslot.keys.units import Units
from crossslot.sections import Circle, Coax, Rectangle, Section, Shape

_MATERIAL_KEYS = ("conductivity", "roughness", "permittivity", "loss_tangent")
_OTHER_NAMES = {"rectangle": "rect", "coaxial": "coax", "single-ridge": "ridge"}
_LOWEST_CONDUCTIVITY, _HIGHEST_ROUGHNESS = 1e3, 1e-4


def read_conductivity(value: object, scope: Scope) -> float:
    word = re.sub(r"[\s_]+", "-", str(value).lower())
    if str(value) not in scope.values and re.fullmatch(r"[a-z]{2,}(-steel)?", word):
        if word not in METALS:
            raise Mistakes(f"unknown metal {quoted(value)}{suggestion(word, METALS)}")
        return METALS[word]
    conductivity = scope.number(value, "conductivity")
    if conductivity < _LOWEST_CONDUCTIVITY:
        raise Mistakes(f"{conductivity:g} S/m is no metal; copper is 5.8e7, or '58 MS/m'")
    return conductivity


def read_roughness(value: object, scope: Scope) -> float:
    if (roughness := read_distance(value, scope)) > _HIGHEST_ROUGHNESS:
        raise Mistakes(
            f"a roughness of {scope.units.show(roughness)} is no finish of a metal; bare "
            f"lengths are in {scope.units.length}, so write '0.8 um'"
        )
    return roughness


def _within(least: float, most: float) -> Read:
    def read(value: object, scope: Scope) -> float:
        if not least <= (number := scope.number(value)) <= most:
            raise Mistakes(f"must lie between {least:g} and {most:g}, but is {number:g}")
        return number

    return Read(read, NUMBER)


class Filling(Keys):
    permittivity: Annotated[float, _within(1, 1e4)] | None = None
    loss_tangent: Annotated[float, _within(0, 10)] | None = None


class Materials(Filling):
    conductivity: Annotated[float, Read(read_conductivity, NUMBER)] | None = None
    roughness: Annotated[float, Read(read_roughness, NUMBER)] | None = None

    def applied(self, section: Section) -> Section:
        """`section` with the materials that are given here."""
        old = section.permittivity
        real = self.permittivity or old.real
        tangent = -old.imag / old.real if self.loss_tangent is None else self.loss_tangent
        return replace(
            section,
            permittivity=complex(real, -real * tangent) if tangent else real,
            conductivity=self.conductivity or section.conductivity,
            names_filling=section.names_filling or self.permittivity is not None,
            roughness=section.roughness if self.roughness is None else self.roughness,
        )


def read_section(value: object, scope: Scope) -> Section:
    if isinstance(value, str):
        return _named(value, scope)
    if not isinstance(value, dict):
        raise Mistakes(
            "expected a name such as WR-90, or a mapping such as "
            f"{{shape: rect, width: 20, height: 10}}, not {quoted(value)}"
        )
    collector = Collector()
    with collector.at():
        section = _shaped(value, scope)
    if materials := {key: value[key] for key in _MATERIAL_KEYS if key in value}:
        with collector.at():
            filling = Materials.read(materials, scope)
    collector.finish()
    return filling.applied(section) if materials else section


def _named(name: str, scope: Scope, others: tuple[str, ...] = ()) -> Section:
    if name in scope.sections:
        return scope.sections[name]()
    if guide := standard_guide(name):
        return scope.of_metal(guide)
    if name.lower() in SHAPES:
        raise Mistakes(f"{quoted(name)} needs its sizes, as in {{shape: {name.lower()}, ...}}")
    own = [*others, *(each for each in scope.sections if not standard_guide(each))]
    hint = (
        (nearest(name, own) and suggestion(name, own)) or guide_hint(name) or suggestion(name, own)
    )
    raise Mistakes(f"unknown {'shape' if others else 'section'} {quoted(name)}{hint}")


def _shaped(value: dict[str, Any], scope: Scope) -> Section:
    collector, name = Collector(), value.get("shape")
    sizes = {key: item for key, item in value.items() if key not in ("shape", *_MATERIAL_KEYS)}
    if not isinstance(name, str):
        if typo := nearest("shape", sizes):
            collector.add("unknown key; did you mean 'shape'?", typo)
        else:
            collector.add(f"a section needs a 'shape'{suggestion('', SHAPES)}")
        raise Mistakes(*collector.mistakes)
    kind = re.sub(r"[\s_]", "-", name.lower())
    model = SHAPES.get(_OTHER_NAMES.get(kind, kind))
    if model and (sizes or name not in scope.sections):
        with collector.at():
            shape = checked_shape(model.read(sizes, scope, also=_MATERIAL_KEYS))
            return scope.of_metal(shape)
    else:
        with collector.at("shape"):
            section = _named(name, scope, tuple(SHAPES))
            check_keys(sizes, _MATERIAL_KEYS, collector)
    collector.finish()
    return section


def section_modes(section: Section, names: Sequence[str]) -> tuple[str, ...]:
    """The proper spelling of each of `names`, or else the name of the lowest mode."""
    modes = tuple(section.shape.find_mode(name)[0] for name in names)
    if len(set(modes)) < len(modes):
        raise Mistakes("a mode is listed twice")
    return modes or (section.shape.lowest_mode,)


def describe(shape: Shape, units: Units) -> str:
    """A shape as a message names it."""
    if isinstance(shape, Circle):
        return f"a circle of diameter {units.show(2 * shape.radius)}"
    if isinstance(shape, Coax):
        return f"a coaxial line ({units.show(2 * shape.radius)} / {units.show(2 * shape.inner)})"
    low, high = shape.outline.bounds
    size = f"{units.show((high - low).real)} x {units.show((high - low).imag)}"
    if isinstance(shape, Rectangle):
        return f"{standard_name(shape) or 'a rectangle'} ({size})"
    kind = getattr(shape, "kind", "shape")
    return f"a {kind} ({size}, perimeter {units.show(shape.outline.perimeter)})"


def section_schema() -> Schema:
    materials = Materials.key_schema()["properties"]

    def with_shape(schema: Schema, shape: Schema) -> Schema:
        return schema | {
            "properties": {"shape": shape, **schema["properties"], **materials},
            "required": ["shape", *schema.get("required", ())],
        }

    def spellings(kind: str) -> Schema:
        schema = any_case(kind, *(name for name in _OTHER_NAMES if _OTHER_NAMES[name] == kind))
        typed = schema["anyOf"][1]
        typed["pattern"] = typed["pattern"].replace("-", r"[-_\s]")
        return schema

    name = {"anyOf": [{"enum": list(GUIDES)}, TEXT]}
    shapes = [with_shape(model.key_schema(), spellings(kind)) for kind, model in SHAPES.items()]
    return {"anyOf": [name, *shapes, with_shape(Materials.key_schema(), name)]}


# pydantic follows every `$ref`, so the reference is spelt this way until the schema is whole.
SECTION: Schema = {"definition": "section"}
SectionKey = Annotated[Section, Read(read_section, SECTION)]
