"""A partition, or one community, drawn on its graph."""

from collections.abc import Hashable, Iterator, Mapping, Set
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from coterie.constraints.conditions import CONDITIONS, breaking
from coterie.errors import InputError, choose
from coterie.graph.convert import as_network
from coterie.graph.labelling import labels_or_groups
from coterie.graph.names import node_text, plain
from coterie.graph.network import Labels, Network
from coterie.graph.solutions import community_labels, partition_labels
from coterie.objectives.permanence import node_terms
from coterie.plots.layout import place
from coterie.plots.rules import draw_rules
from coterie.plots.style import COLOURS, GREY, INK, axes, title
from coterie.results.result import Result, problem_text

MARKS = (*CONDITIONS, "permanence")

_SHAPES = "osDhp^v"
_MOST_NAMED = 80
_MOST_NODES = 5000
_MOST_IN_LEGEND = 12
_COLUMN_INCHES = 1.7


def plot_communities(
    G: Any,
    communities: Any,
    ax: Axes | None = None,
    *,
    mark: str | None = None,
    pos: Mapping[Hashable, Any] | None = None,
) -> Axes:
    """Draw a Result, a partition, or one set or mask. Communities differ in colour and shape.

    A legend names up to 12 of them. With a Result on a signed graph, negative edges are dashed.
    With a Result under rules, a panel for each shows the communities' totals against its limits.

    Args:
        mark: A cohesion condition, to ring the nodes that break it; or ``permanence``, to shade
            every node by its own.
        pos: The position of each node. Default: a layout that keeps communities apart.
    """
    signed = _with_signs(G, communities)
    network = as_network(G, weight=None) if signed is None else signed.unweighted()
    labels, names = _labels(network, communities)
    check_drawable(network, mark)
    mark = mark if labels.max() >= 0 else None
    points = place(network, labels) if pos is None else np.array([pos[v] for v in network.names])
    ax = axes(ax)
    size = float(np.clip(8000 / network.n, 5, 260))
    styles = _styles(network, labels)
    negative = np.zeros(network.m, np.bool_) if signed is None else signed.weights < 0
    _draw_edges(ax, network, labels, points, styles, negative)
    _draw_nodes(ax, network, labels, points, styles, size, shade=mark == "permanence")
    keys = [] if mark == "permanence" else _community_keys(ax, labels, names, styles)
    if negative.any():
        keys.append(Line2D([], [], color=INK, linestyle="--", linewidth=1, label="negative edge"))
    if mark in CONDITIONS:
        keys.append(_ring_breakers(ax, network, labels, points, size, mark))
    _draw_legend(ax, keys)
    if network.n <= _MOST_NAMED:
        _draw_names(ax, network, points, size)
    if isinstance(communities, Result):
        value = "no solution" if communities.value is None else f"{communities.value:.4f}"
        title(ax, f"{problem_text(communities.problem)}: {value} ({communities.status})")
    ax.set_axis_off()
    ax.margins(0.06)
    if isinstance(communities, Result) and communities.communities:
        draw_rules(ax, communities, styles)
    return ax


def check_drawable(network: Network, mark: str | None) -> None:
    """Raise if ``plot_communities`` would, so that the command can say so before it solves."""
    if network.n > _MOST_NODES:
        raise InputError(
            f"a picture holds up to {_MOST_NODES:,} nodes, and the graph has {network.n:,}; "
            "write the result as .gexf or .graphml and open it in Gephi"
        )
    if mark is not None and choose("mark", mark, MARKS) and network.directed:
        raise InputError(f"{mark} is defined for undirected graphs, and this one is directed")


def _with_signs(G: Any, communities: Any) -> Network | None:
    """The graph, if it has negative weights. They are read only if a solve could use them."""
    problem = communities.problem if isinstance(communities, Result) else {}
    if problem.get("objective") in ("cpm", "correlation") or problem.get("null_model") == "signed":
        with suppress(InputError):  # the solve took its weights from elsewhere
            G = as_network(G)
    return G if isinstance(G, Network) and G.signed else None


def _labels(network: Network, communities: Any) -> tuple[Labels, dict[int, str]]:
    """With what the caller calls each community of a partition: its label, or else its position."""
    if isinstance(communities, Result):
        if not communities.communities:
            return np.full(network.n, -1, np.int32), {}
        if communities.problem.get("objective") == "community":
            return community_labels(network, communities), {}
        labels = partition_labels(network, communities)
        return labels, {label: str(label) for label in labels.tolist()}
    mask = getattr(getattr(communities, "dtype", None), "kind", None) == "b"
    if mask or (isinstance(communities, Set) and all(v in network.index for v in communities)):
        return community_labels(network, communities), {}
    communities = list(communities) if isinstance(communities, Iterator) else communities
    labels = partition_labels(network, communities)
    given = labels_or_groups(network, communities, "the partition")
    if not isinstance(given, dict):
        return labels, {label: str(label) for label in labels.tolist()}
    return labels, {
        int(labels[network.index[node]]): node_text(plain(name)) for node, name in given.items()
    }


def _styles(network: Network, labels: Labels) -> dict[int, tuple[str, str]]:
    """A colour and a shape for each community; touching ones get different colours if they can."""
    touching: dict[int, set[int]] = {label: set() for label in np.unique(labels).tolist()}
    for a, b in set(
        zip(labels[network.tails].tolist(), labels[network.heads].tolist(), strict=True)
    ):
        touching[a].add(b)
        touching[b].add(a)
    styles = {-1: (GREY, "o")}
    uses = dict.fromkeys(COLOURS, 0)
    for label in sorted(touching.keys() - {-1}):
        taken = {styles[other][0] for other in touching[label] if other in styles}
        colour = min(COLOURS, key=lambda c: (c in taken, uses[c]))
        styles[label] = colour, _SHAPES[(COLOURS.index(colour) + uses[colour]) % len(_SHAPES)]
        uses[colour] += 1
    return styles


def _draw_edges(
    ax: Axes,
    network: Network,
    labels: Labels,
    points: NDArray[Any],
    styles: dict[int, tuple[str, str]],
    negative: NDArray[np.bool_],
) -> None:
    ends = zip(labels[network.tails].tolist(), labels[network.heads].tolist(), strict=True)
    colours = [styles[a][0] if a == b else GREY for a, b in ends]
    lines = list(np.stack([points[network.tails], points[network.heads]], axis=1))
    width = float(np.clip(12 / np.sqrt(network.m + 1), 0.15, 1.3))
    edges = LineCollection(lines, colors=colours, linewidths=width, alpha=0.65, zorder=1)
    if negative.any():
        edges.set_color([INK if n else c for n, c in zip(negative, colours, strict=True)])
        edges.set_linestyle(["--" if n else "-" for n in negative])
    ax.add_collection(edges)


def _draw_nodes(
    ax: Axes,
    network: Network,
    labels: Labels,
    points: NDArray[Any],
    styles: dict[int, tuple[str, str]],
    size: float,
    shade: bool,
) -> None:
    permanence = node_terms(network, labels + 1).permanence if shade else None
    for colour, shape in sorted({styles[label] for label in labels.tolist()}):
        nodes = [v for v, label in enumerate(labels.tolist()) if styles[label] == (colour, shape)]
        fill: dict[str, Any] = {"color": colour}
        if permanence is not None:
            fill = {"c": permanence[nodes], "cmap": "PuOr", "norm": Normalize(-1, 1)}
        x, y = points[nodes].T
        drawn = ax.scatter(x, y, size, marker=shape, edgecolors=INK, linewidths=0.4, **fill)
    if shade:
        ax.figure.colorbar(drawn, ax=ax, label="permanence", shrink=0.7)


def _ring_breakers(
    ax: Axes, network: Network, labels: Labels, points: NDArray[Any], size: float, condition: str
) -> Line2D:
    nodes = breaking(network, labels + 1, condition)
    x, y = points[nodes[labels[nodes] >= 0]].T
    label = f"breaks the {condition} condition: {len(x)} of {network.n} nodes"
    ax.scatter(x, y, 2.8 * size, facecolors="none", edgecolors=INK, linewidths=1.4, label=label)
    return Line2D([], [], ls="", marker="o", ms=11, mfc="none", mec=INK, mew=1.4, label=label)


def _community_keys(
    ax: Axes, labels: Labels, names: dict[int, str], styles: dict[int, tuple[str, str]]
) -> list[Line2D]:
    """None, if there are too many for the width of the picture."""
    if len(names) > min(_MOST_IN_LEGEND, 4 * int(_inches(ax) / _COLUMN_INCHES)):
        return []
    keys = []
    for label, name in sorted(names.items()):
        (colour, shape), size = styles[label], int((labels == label).sum())
        text = f"{_shown(name)}: {size:,} node{'s' * (size != 1)}"
        keys.append(Line2D([], [], ls="", marker=shape, mfc=colour, mec=INK, mew=0.4, label=text))
    return keys


def _draw_legend(ax: Axes, keys: list[Line2D]) -> None:
    if not keys:
        return
    texts = [str(key.get_label()) for key in keys]
    widths = np.sort([0.6 + 0.065 * len(text) for text in texts])[::-1]  # in inches, roughly
    legend = ax.legend(
        keys,
        texts,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=max(1, int((widths.cumsum() <= _inches(ax)).sum())),
        frameon=False,
        fontsize="small",
    )
    for text in legend.get_texts():
        text.set(parse_math=False, usetex=False)


def _inches(ax: Axes) -> float:
    return float(ax.bbox.width / ax.figure.dpi)


def _shown(text: str) -> str:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    return shown if len(shown) <= 16 else shown[:15] + "…"


def _draw_names(ax: Axes, network: Network, points: NDArray[Any], size: float) -> None:
    halo: list[Any] = [patheffects.withStroke(linewidth=1.8, foreground="white")]
    for text, (x, y) in zip(network.texts, points, strict=True):
        ax.text(
            x,
            y,
            _shown(text),
            fontsize=min(8, 3.5 + size / 50),
            ha="center",
            va="center_baseline",
            path_effects=halo,
            parse_math=False,
            usetex=False,
        )
