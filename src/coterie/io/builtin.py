"""Graphs that need no file: those that networkx ships, and our catalogue."""

from pathlib import Path

from coterie.io.records import Records

#: Name -> the networkx function, and whether its weights are kept.
BUILT_IN = {
    "karate": ("karate_club_graph", False),
    "karate_weighted": ("karate_club_graph", True),
    "lesmis": ("les_miserables_graph", False),
    "lesmis_weighted": ("les_miserables_graph", True),
    "florentine": ("florentine_families_graph", False),
    "davis": ("davis_southern_women_graph", False),
    "krackhardt": ("krackhardt_kite_graph", False),
    "petersen": ("petersen_graph", False),
}


def catalogue_folder() -> Path:
    """Where the catalogue's ``<name>.edges`` files are: in the wheel, or else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "instances"
    return packaged if packaged.is_dir() else package.parents[1] / "instances"


def catalogue() -> dict[str, Path]:
    """The graphs of every collection, by name."""
    return {path.stem: path for path in sorted(catalogue_folder().rglob("*.edges"))}


def built_in(name: str) -> Records:
    import networkx as nx

    function, weighted = BUILT_IN[name]
    graph = nx.convert_node_labels_to_integers(getattr(nx, function)(), label_attribute="id")
    attributes: dict[str, dict[int, object]] = {}
    for node, data in graph.nodes(data=True):
        for attribute, value in data.items():
            attributes.setdefault(attribute, {})[node] = value
    ids = [str(node) for node in attributes.pop("id").values()]
    tails, heads, weights = zip(*graph.edges(data="weight"), strict=True)
    return Records(
        ids,
        tails,
        heads,
        weights if weighted else None,
        two_way=True,
        attributes=attributes,
        ordered=False,
    )
