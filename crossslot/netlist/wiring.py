"""Joins the blocks of one circuit, and checks that every port is used once."""

from dataclasses import dataclass, field, replace

from crossslot.errors import Place, Problem
from crossslot.keys import Mistakes, Scope, Units
from crossslot.keys.fields import read_list
from crossslot.keys.mistakes import Collector, nearest, quoted, suggestion
from crossslot.keys.model import check_keys
from crossslot.keys.repetition import read_copies, read_reference
from crossslot.keys.sections import describe
from crossslot.netlist.report import Node, Report
from crossslot.sections import MIRROR_X, Section
from crossslot.structure import Face, Link, Part, Plate, Terminal


@dataclass
class Unit:
    """A block or a whole circuit, flattened. The last three fields are as in `Circuit`."""

    parts: dict[str, Part] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    ports: dict[str, Terminal] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    block_ports: dict[str, dict[str, Terminal]] = field(default_factory=dict)

    def include(self, name: str, inner: "Unit") -> dict[str, Terminal]:
        """Take in the parts of `inner` under `name`, and return its ports."""

        def renamed(inner_name: str) -> str:
            return f"{name}.{inner_name}" if inner_name else name

        def moved(terminal: Terminal) -> Terminal:
            return Terminal(renamed(terminal.part), terminal.port)

        self.parts.update((renamed(key), part) for key, part in inner.parts.items())
        self.owners.update((renamed(key), renamed(owner)) for key, owner in inner.owners.items())
        self.places.update((renamed(key), place) for key, place in inner.places.items())
        self.links += [(moved(first), moved(second)) for first, second in inner.links]
        for block, ports in {"": inner.ports, **inner.block_ports}.items():
            self.block_ports[renamed(block)] = {port: moved(end) for port, end in ports.items()}
        return self.block_ports[name]

    def section(self, terminal: Terminal) -> Section:
        return self.parts[terminal.part].face(terminal.port).section

    def join(self, first: Terminal, second: Terminal, names: tuple[str, str], units: Units) -> None:
        """Bolt two ports together. Where only their materials differ, a plate goes between."""
        one, two = self.section(first), self.section(second)
        is_front = self.parts[first.part].is_front(first.port)
        mirrored = is_front == self.parts[second.part].is_front(second.port)
        flips = mirrored and not two.shape.outline.mirrors[0]
        if flips or one.shape != two.shape:
            _check_shapes(one, two, flips, names, units)
        far = replace(two, shape=one.shape) if flips else two
        if far == one:
            self.links.append((first, second))
            return
        name = f"{first.part}.{first.port}|"
        near_face, far_face = (Face("near", one),), (Face("far", far),)
        self.parts[name] = Plate(far_face, near_face) if is_front else Plate(near_face, far_face)
        self.owners[name] = self.owners[first.part]
        self.links += [(first, Terminal(name, "near")), (Terminal(name, "far"), second)]


def _check_shapes(
    one: Section, two: Section, flips: bool, names: tuple[str, str], units: Units
) -> None:
    outline = two.shape.outline
    if one.shape.outline.equals(outline.placed(MIRROR_X) if flips else outline):
        return
    first, second = map(quoted, names)
    if one.shape.outline.equals(outline):
        raise Mistakes(
            f"{first} and {second} face the same way, so joining them mirrors x, and "
            "their section is not its own mirror image; turn one block round"
        )
    raise Mistakes(
        f"the sections differ: {first} is {describe(one.shape, units)}, but {second} is "
        f"{describe(two.shape, units)}; make them equal, or put a step between"
    )


class Wiring:
    """A block that could not be read has no ports here, and nothing more is said about it."""

    def __init__(self, scope: Scope, report: Report) -> None:
        self.unit = Unit()
        self._scope, self._report = scope, report
        self._blocks: dict[str, tuple[Node, dict[str, Terminal] | None]] = {}
        self._used: dict[str, Node] = {}
        self._excused: set[str] = set()
        self.is_doubtful = False

    def add(self, name: str, node: Node, block: Unit | None) -> None:
        self._blocks[name] = node, None if block is None else self.unit.include(name, block)

    def connect(self, node: Node) -> None:
        if node.value is not None and not isinstance(node.value, list):
            self.is_doubtful = True
            raise Mistakes(
                f"expected a list of chains such as '- [a, b]', not {quoted(node.value)}"
            )
        if node.value and all(isinstance(item, str) for item in node.value):
            self.is_doubtful = True
            raise Mistakes("this is one chain, but a list of chains is expected: [[a, b]]")
        for position, value in enumerate(node.value or ()):
            entry, chains = Node(node.document, (*node.path, position), value), None
            with self._report.at(entry):
                chains = read_copies(value, _read_chain, self._scope)
            self.is_doubtful |= chains is None
            before = len(self._report.problems)
            for chain in chains or ():
                self._connect(chain, entry["chain"] if isinstance(value, dict) else entry)
                if len(self._report.problems) > before and len(chains or ()) > 1:
                    self.is_doubtful = True
                    break

    def _connect(self, chain: list[str], node: Node) -> None:
        def item(position: int) -> Node:
            return Node(node.document, (*node.path, position), chain[position])

        position = 1
        while position < len(chain):
            names = self._ends(chain[position - 1])[1], self._ends(chain[position])[0]
            terminals = []
            for at, name in zip((position - 1, position), names, strict=True):
                with self._report.at(item(at)):
                    terminals.append(self.claim(name, item(at)))
            if len(terminals) == 2:
                with self._report.at(item(position)):
                    self.unit.join(terminals[0], terminals[1], names, self._scope.units)
            if position < len(chain) - 1 and self._is_port(chain[position]):
                if not self._passes_through(chain[position:]):
                    self.is_doubtful = True
                    cause = (
                        f"{quoted(chain[position])} is one port; inside a chain, name a "
                        "two-port, or a block's way in and its way out, as in 'b.2, b.1'"
                    )
                    self._report.add(Problem(cause, item(position).place()))
                    return
                position += 1
            position += 1

    def _passes_through(self, rest: list[str]) -> bool:
        """Whether a chain goes on from another port of the block that it has just entered."""
        return len(rest) > 2 and rest[1].startswith(rest[0].partition(".")[0] + ".")

    def _ports(self, item: str) -> dict[str, Terminal]:
        block = item.partition(".")[0]
        return (self._blocks[block][1] if block in self._blocks else None) or {}

    def _is_port(self, item: str) -> bool:
        return item.partition(".")[2] in self._ports(item)

    def _ends(self, item: str) -> tuple[str, str]:
        """The ports at which a chain enters and leaves `item`."""
        block, dot, port = item.partition(".")
        ports = self._ports(item)
        if dot and (port in ports or f"{port}.1" not in ports):
            return item, item
        if len(ports) == 1:
            return (f"{block}.{next(iter(ports))}",) * 2
        is_one_port = dot and f"{port}.2" not in ports
        return f"{item}.1", f"{item}.{1 if is_one_port else 2}"

    def claim(self, reference: str, node: Node) -> Terminal:
        """The terminal that `block.port` names, which is then in use."""
        block, dot, port = reference.partition(".")
        if block not in self._blocks:
            match = nearest(block, self._blocks)
            self._excused.add(match or "")
            self.is_doubtful |= match is None
            raise Mistakes(f"unknown block {quoted(block)}{suggestion(block, self._blocks)}")
        ports = self._blocks[block][1]
        if ports is None:
            raise Mistakes()
        if not dot and len(ports) == 1:
            return self.claim(f"{block}.{next(iter(ports))}", node)
        if port not in ports:
            self._excused.add(block)
            hint = suggestion(port, ports) if len(ports) < 500 else ""
            raise Mistakes(
                f"{quoted(block)} has no port {quoted(port)}{hint}"
                if dot
                else f"name a port, as in {quoted(f'{block}.{next(iter(ports), 1)}')}"
            )
        if reference in self._used:
            raise Mistakes(
                f"the port {quoted(reference)} is used twice; it is also in line "
                f"{self._used[reference].place().line}"
            )
        self._used[reference] = node
        return ports[port]

    def check_nothing_open(self) -> None:
        if self.is_doubtful:
            return
        for name, (node, ports) in self._blocks.items():
            free = [f"{name}.{port}" for port in ports or () if f"{name}.{port}" not in self._used]
            if free and name not in self._excused:
                listed = ", ".join(map(quoted, free[:6])) + ", ..." * (len(free) > 6)
                self._report.add(
                    Problem(
                        f"open port {listed}: connect it, list it under 'ports', "
                        "or end it in a load or a short",
                        node.place(),
                    )
                )


def _read_chain(value: object, scope: Scope) -> list[str]:
    collector = Collector()
    path = ("chain",) if isinstance(value, dict) else ()
    if isinstance(value, dict):
        check_keys(value, ("chain", "repeat", "index"), collector)
        collector.finish()
        value = value.get("chain")
    with collector.at(*path):
        if len(chain := read_list(value, read_reference, scope)) < 2:
            raise Mistakes("a chain joins at least two blocks or ports")
    collector.finish()
    return chain
