"""The formats of graphs that NetworkX reads.

Out goes a line of JSON for each node, with its name, and then one for each edge, with the numbers
of its ends and its weight. Around each of NetworkX's readers stands what real files need of it.
"""

import csv
import io
import json
import math
import re
import sys
from contextlib import suppress
from typing import Any, BinaryIO

import networkx as nx

from .preface import Preface


def _named_by(graph: Any, *attributes: str) -> Any:
    """The first attribute that tells all the nodes apart gives their names."""
    for attribute in attributes:
        names = nx.get_node_attributes(graph, attribute)
        if len(set(map(str, names.values())) - {""}) == len(graph):
            return nx.relabel_nodes(graph, {node: str(name) for node, name in names.items()})
    return graph


def _xml(text: str) -> BinaryIO:
    """The tool has decoded it, so the encoding that it declares is no longer true."""
    return io.BytesIO(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1).encode())


def _graphml(text: str) -> Any:
    return nx.read_graphml(_xml(text), force_multigraph=True)


def _gexf(text: str) -> Any:
    return nx.read_gexf(_xml(text))


def _gml(text: str) -> Any:
    """Some well-known files list an edge twice, or have letters beyond ASCII."""
    if not re.search(r"\bmultigraph\s+\d", text):
        text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    return _named_by(graph, "label", "name")


def _pajek(text: str) -> Any:
    """NetworkX would merge nodes of one label, skip lists, and take the edges after arcs for arcs.
    So it is given one section at a time, over nodes that are only numbered.
    """
    graph = nx.MultiDiGraph()
    vertices: list[str] = []
    has_arcs = False
    for section in re.split(r"(?m)^\s*\*", "\n" + text)[1:]:
        head, *rest = section.lower().partition("\n")[0].split()
        lines = [line.strip() for line in section.split("\n")[1:] if line.strip()[:1] not in "%"]
        if head == "vertices" and not vertices:
            if int(rest[0]) > 100_000 + 100 * text.count("\n"):
                sys.exit(f"it promises {rest[0]} nodes, nearly all of which no line names")
            graph.add_nodes_from(map(str, range(1, int(rest[0]) + 1)))
            vertices = [f"*vertices {len(graph)}", *(f"{node} {node}" for node in graph)]
            for line in lines:
                if len(line.split()) > 1:
                    ((label, own),) = nx.parse_pajek(["*vertices 1", line]).nodes(data=True)
                    graph.nodes[own["id"]]["label"] = label
        elif head in ("arcs", "edges", "arcslist", "edgeslist"):
            if head.endswith("list"):
                lines = [f"{ends[0]} {end}" for ends in map(str.split, lines) for end in ends[1:]]
            if short := [line for line in lines if len(line.split()) < 2]:
                sys.exit(f"an edge needs two nodes, and a line is {short[0]!r}")
            part = nx.parse_pajek([*vertices, "*arcs", *lines])
            if len(part) > len(graph):
                sys.exit(f"an edge names a node that is not among the {len(graph)} vertices")
            graph.add_edges_from(part.edges(data=True), both_ways=head.startswith("edges"))
            has_arcs = has_arcs or (head.startswith("arcs") and bool(lines))
        elif head not in ("network", "partition", "vector", "vertices"):
            sys.exit(f"a Pajek file with the section *{head} is not read; save it with edges")
    graph.graph["is_declared_directed"] = has_arcs
    return _named_by(graph, "label")


def _node_link(text: str) -> Any:
    """An edge names its ends by a field of the nodes or, as in D3, by their positions."""
    data = json.loads(text)
    if "adjacency" in data:
        return nx.adjacency_graph(data)
    nodes, links = data["nodes"], data["links" if "links" in data else "edges"]
    for link in links:
        if "from" in link and "to" in link:  # As in vis.js.
            link["source"], link["target"] = link.pop("from"), link.pop("to")
        if "source" not in link or "target" not in link:
            sys.exit("an edge has no source or no target; save the graph as GraphML")
    ends = {json.dumps(link[end]) for link in links for end in ("source", "target")}
    for field in "id", "name", "key", "label":
        names = {json.dumps(node[field]) for node in nodes if field in node}
        if len(names) == len(nodes) and ends <= names:
            break
    else:
        field = ""
        if not ends <= set(map(str, range(len(nodes)))):
            sys.exit("the ends of the edges are neither the nodes' ids nor their positions")
    graph = nx.node_link_graph(
        {"directed": data.get("directed", False), "nodes": nodes, "edges": links},
        name=field,
        key="",
        edges="edges",
    )
    return graph if field else _named_by(graph, "id", "name", "label")


def _adjlist(text: str, mark: str) -> Any:
    """A colon may follow the first name, and commas or tabs may stand between the names."""
    lines = [re.sub(r"(^|\s)#(\s.*)?$|^#.*", "", line.strip()) for line in text.split("\n")]
    lines = [re.sub(r"^([^\s,;]+):(?=\s|$)", r"\1", line).strip() for line in lines]
    if any("{" in line for line in lines):
        sys.exit("an adjacency list with attributes is not read; save it as GraphML")
    if mark == "any":
        parted = [line for line in lines if re.search(r"[\s,;]", line)]
        mark = next((m for m in "\t;," if 2 * sum(m in line for line in parted) > len(parted)), " ")
    rows = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    lines = ["\x01".join(name.strip() for name in row if name.strip()) for row in rows]
    graph = nx.parse_adjlist(filter(None, lines), "\n", "\x01", nx.DiGraph)
    graph.graph["is_declared_directed"] = False
    return graph


_READERS = {
    "graphml": _graphml,
    "gexf": _gexf,
    "gml": _gml,
    "pajek": _pajek,
    "node-link": _node_link,
}


def _weight_field(graph: Any) -> str | None:
    for field in "weight", "Weight", "value":
        if any(field in own for _, _, own in graph.edges(data=True)):
            return field
    return None


def _weight_of(graph: Any, field: str, edge: tuple[Any, Any, dict[str, Any]]) -> float:
    given = edge[2].get(field, graph.graph.get("edge_default", {}).get(field, 1))
    with suppress(ValueError, TypeError):
        if 0 <= float(given) < math.inf:
            return float(given)
    sys.exit(
        f"the edge from {edge[0]!r} to {edge[1]!r} has the weight {given!r}; leave out --weighted "
        "to count every edge as 1"
    )


def convert(
    kind: str, file: BinaryIO, out: BinaryIO, direction: str, weighting: str, delimiter: str
) -> None:
    text = file.read().decode()
    graph = _adjlist(text, delimiter) if kind == "adjlist" else _READERS[kind](text)
    is_directed, is_weighted = direction == "directed", weighting == "weighted"
    field, notes = _weight_field(graph), []
    if is_weighted and field is None:
        sys.exit("--weighted needs weights, and no edge has one")
    if field and not is_weighted:
        notes.append(f'the edges\' "{field}" is ignored; give --weighted if it holds weights')
    if graph.graph.get("is_declared_directed", graph.is_directed()) and not is_directed:
        notes.append("the file calls the graph directed; see --directed")
    if len(set(map(str, graph))) < len(graph):
        sys.exit("two nodes have the same id when it is written as text")
    Preface(notes=notes).write(out)
    numbers = {node: number for number, node in enumerate(graph)}
    out.writelines(f"{json.dumps(str(node), ensure_ascii=False)}\n".encode() for node in graph)
    for edge in graph.edges(data=True):
        weight = _weight_of(graph, field, edge) if field and is_weighted else 1.0
        first, second = numbers[edge[0]], numbers[edge[1]]
        out.write(f"[{first},{second},{weight}]\n".encode())
        if is_directed and edge[2].get("both_ways", not graph.is_directed()):
            out.write(f"[{second},{first},{weight}]\n".encode())
