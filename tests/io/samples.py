"""One graph, typed out in every format: two weighted triangles, a bridge and an isolated node."""

import random

EDGES = {"12": 2, "13": 2, "23": 2.5, "34": 1, "45": 2, "46": 2, "56": 2}
NODES = "1234567"
_ROWS = [(u, v, w) for (u, v), w in EDGES.items()]
_MATRIX = [[str(EDGES.get(u + v, EDGES.get(v + u, 0))) for v in NODES] for u in NODES]


def _each(template, rows=_ROWS):
    return "".join(template.format(*row) for row in rows)


def _grid(rows, gap=" "):
    return "".join(gap.join(row) + "\n" for row in rows)


_NAMED = [[node, *row] for node, row in zip(NODES, _MATRIX, strict=True)]
_NEIGHBOURS = [[f"{v} {w}" for v, w in zip(NODES, r, strict=True) if w != "0"] for r in _MATRIX]

#: Title -> the format that should be recognised, and the text.
SAMPLES = {
    "plain": ("edges", "# a comment\n" + _each("{} {} {}\n") + "7\n"),
    "konect": ("edges", "% sym posweighted\n% 7 7 7\n" + _each("{} {}\t{} 1700000000\n") + "7\n"),
    "networkx": ("edges", _each("{} {} {{'weight': {}, 'colour': 'dark red'}}\n") + "7\n"),
    "gephi": ("edges", "Source,Target,Type,Weight\n" + _each("{},{},Undirected,{}\n") + "7,,,\n"),
    "quoted": ("edges", '"from";"to";"weight"\n' + _each('"{}";"{}";{}\n') + '"7"\n'),
    "matrix": ("matrix", _grid([["", *NODES], *_NAMED], ",")),
    "matrix-without-corner": ("matrix", _grid([NODES, *_NAMED])),
    "matrix-rows-shuffled": ("matrix", _grid([["name", *NODES], *_NAMED[::-1]], "\t")),
    "matrix-header-only": ("matrix", _grid([NODES, *_MATRIX], ";")),
    "gml": (
        "gml",
        'Creator "x"\ngraph\n[\n'
        + _each("node [ id {} graphics [ x 1.0 ] ]\n", NODES)
        + _each("edge [ source {} target {} value {} ]\n")
        + "]\n",
    ),
    "pajek": (
        "pajek",
        "*Vertices 7\n" + _each('{0} "{0}" 0.1\n', NODES) + "*Arcs\n*Edges\n" + _each("{} {} {}\n"),
    ),
    "pajek-matrix": ("pajek", "*Network x\n*vertices 7\n*matrix\n" + _grid(_MATRIX)),
    "graphml": (
        "graphml",
        '<?xml version="1.0"?>\n<graphml><key id="d" for="edge" attr.name="weight">'
        '<default>2</default></key>\n<graph edgedefault="undirected">\n'
        + _each('<node id="{}"/>\n', NODES)
        + _each('<edge source="{}" target="{}"><data key="d">{}</data></edge>\n').replace(
            '<data key="d">2</data>', ""
        )
        + "</graph></graphml>\n",
    ),
    "gexf": (
        "gexf",
        '<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="undirected"><nodes>\n'
        + _each('<node id="{}" label="x"/>\n', NODES)
        + "</nodes><edges>\n"
        + _each('<edge source="{}" target="{}" weight="{}"/>\n')
        + "</edges></graph></gexf>\n",
    ),
    "json": (
        "json",
        '{"directed": false, "nodes": [\n'
        + _each('{{"id": {}}},', NODES)[:-1]
        + '],\n"links": ['
        + _each('\n{{"source": {}, "target": {}, "weight": {}}},')[:-1]
        + "]}\n",
    ),
    "cytoscape": (
        "json",
        '{"elements": [\n'
        + _each('{{"data": {{"id": "{}"}}}},', NODES)
        + _each('\n{{"data": {{"source": "{}", "target": "{}", "weight": {}}}}},')[:-1]
        + "]}\n",
    ),
    "gdf": (
        "gdf",
        "nodedef>name VARCHAR\n"
        + _each("{}\n", NODES)
        + "edgedef>node1 VARCHAR,node2 VARCHAR,weight DOUBLE\n"
        + _each("{},{},{}\n"),
    ),
    "lgl": ("lgl", _each("# {}\n{} {}\n") + "# 7\n"),
    "multiline": ("adjlist", _each("{} 1\n{} {{'weight': {}}}\n") + "7 0\n"),
    "mtx": (
        "mtx",
        "%MatrixMarket matrix coordinate real symmetric\n7 7 7\n" + _each("{1} {0} {2}\n"),
    ),
    "mtx-array": ("mtx", "%%MatrixMarket matrix array real general\n7 7\n" + _grid(_MATRIX, "\n")),
    "metis": ("metis", "% a comment\n7 7 1\n" + _grid(_NEIGHBOURS)),
    "dl": ("dl", "DL N=7\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nDATA:\n" + _grid(_MATRIX)),
    "dl-embedded": ("dl", "dl n=7\nlabels embedded\ndata:\n" + _grid([NODES, *_NAMED])),
    "dl-half": (
        "dl",
        "dl n=7 format=lowerhalf diagonal=absent\nlabels:\n1,2,3,4,5,6,7\ndata:\n"
        + _grid(row[:i] for i, row in enumerate(_MATRIX)),
    ),
    "dl-edges": ("dl", "dl n=7 format=edgelist1\ndata:\n" + _each("{0} {1} {2}\n{1} {0} {2}\n")),
}


def edges(network):
    """Each edge's weight, by the names of its ends written one after the other."""
    names = network.texts
    triples = zip(network.tails, network.heads, network.weights, strict=True)
    return {names[u] + names[v]: w for u, v, w in triples}


def noticed(network, words):
    return sum(words in notice for notice in network.notices) == 1


def lines(rows, gap=" ", end=""):
    return "".join(gap.join(map(str, row)) + end + "\n" for row in rows)


def rows_of(graph, name, weighted=False):
    """The edges in order, between nodes called ``name(node)``, perhaps with whole weights."""
    rng, pairs = random.Random(0), sorted(map(sorted, graph.edges))
    return [(name(u), name(v), rng.randint(1, 9))[: 2 + weighted] for u, v in pairs]


def same_edges(network, rows):
    """Whether the network has just these undirected edges, each with its weight or 1."""
    names = network.texts
    found = zip(network.tails, network.heads, network.weights, strict=True)
    meant = {frozenset(map(str, row[:2])): (*row, 1)[2] for row in rows}
    return (
        not network.directed and {frozenset((names[u], names[v])): w for u, v, w in found} == meant
    )
