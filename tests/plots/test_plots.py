import io

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import coterie
from coterie import plots

KARATE = nx.karate_club_graph()


@pytest.fixture
def ax():
    ax = Figure().subplots()
    yield ax
    ax.figure.savefig(io.BytesIO(), format="png")


def point_counts(ax):
    return [len(c.get_offsets()) for c in ax.collections if isinstance(c, PathCollection)]


def test_each_community_has_a_style_and_breakers_are_ringed(ax):
    result = coterie.Result.from_json(coterie.best_partition(KARATE, weight=None).to_json())
    assert plots.plot_communities(KARATE, result, ax, mark="weak") is ax
    assert sorted(point_counts(ax)) == [0, 5, 6, 11, 12]
    plots.plot_communities(nx.path_graph(4), [{0, 1}, {2, 3}], ax, mark="strong")
    assert point_counts(ax)[-1] == 2


def test_permanence_shades_the_nodes(ax):
    plots.plot_communities(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}], ax, mark="permanence")
    shades = np.concatenate([c.get_array() for c in ax.collections[1:]])
    assert sorted(shades) == pytest.approx([2 / 3] * 2 + [1] * 4)


def test_one_community_and_awkward_names(ax):
    G = nx.Graph([(r"$\frac{$", "<b>"), ("<b>", (1, 2)), ("x", "x")])
    plots.plot_communities(G, {"<b>", (1, 2)}, ax)
    assert point_counts(ax) == [2, 2]
    assert r"$\frac{$" in [text.get_text() for text in ax.texts]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()] if ax.get_legend() else []


def test_the_legend_names_each_community_in_its_own_style(ax):
    G, pos = nx.path_graph(6), {v: (v, 0) for v in range(6)}
    plots.plot_communities(G, iter([{3, 4, 5}, {0}, {1, 2}]), ax, pos=pos)
    assert legend(ax) == ["0: 3 nodes", "1: 1 node", "2: 2 nodes"]
    drawn = {to_hex(c.get_facecolor()[0]): len(c.get_offsets()) for c in ax.collections[1:]}
    assert [drawn[to_hex(key.get_mfc())] for key in ax.get_legend().legend_handles] == [3, 1, 2]
    ax.clear()
    plots.plot_communities(G, ["_a", "_a", r"$\frac{$", "x\ny", "x\ny", "x\ny"], ax, mark="strong")
    assert legend(ax)[:3] == ["_a: 2 nodes", r"$\frac{$: 1 node", r"x\ny: 3 nodes"]
    assert legend(ax)[3].startswith("breaks the strong condition")


def test_there_is_no_legend_where_it_would_not_fit_or_say_nothing(ax):
    G = nx.path_graph(13)
    assert legend(plots.plot_communities(G, [{v} for v in G], ax)) == []
    assert legend(plots.plot_communities(G, {1, 2}, ax)) == []
    narrow = Figure().subplots(1, 4)[0]
    assert legend(plots.plot_communities(G, [v // 7 for v in G], narrow)) == []


@pytest.mark.parametrize("keywords", [{"objective": "correlation"}, {"null_model": "signed"}])
def test_negative_edges_are_dashed(ax, keywords):
    G = nx.barbell_graph(3, 0)
    G.add_weighted_edges_from([(2, 3, -1), (0, 5, -2)])
    nx.set_edge_attributes(G, {e: G.edges[e].get("weight", 1) for e in G.edges}, "weight")
    result = coterie.best_partition(G, **keywords)
    plots.plot_communities(G, result, ax, pos={v: (v, v % 2) for v in G})
    edges = zip(ax.collections[0].get_segments(), ax.collections[0].get_linestyle(), strict=True)
    assert sorted(sorted(line[:, 0]) for line, (_, dashes) in edges if dashes) == [[0, 5], [2, 3]]
    assert legend(ax) == ["0: 3 nodes", "1: 3 nodes", "negative edge"]


def test_the_profile_shows_values_and_counts(ax):
    """Two joined triangles are worth 7 − 15γ as one, 6 − 6γ as two, and 0 as six."""
    profile = coterie.resolution_profile(nx.barbell_graph(3, 0), "cpm", 0, 2)
    assert plots.plot_profile(profile, ax) is ax
    points = np.vstack([line.get_xydata() for line in ax.lines if line.get_label() == "proved"])
    assert points[:, 1] == pytest.approx([max(7 - 15 * x, 6 - 6 * x, 0) for x in points[:, 0]])
    counts, edges, _ = ax.figure.axes[1].patches[0].get_data()
    assert (list(counts), list(edges)) == ([1, 2, 6], pytest.approx([0, 1 / 9, 1, 2]))
    assert legend(ax) == [
        "proved",
        "communities (right)",
        "1 to 2: 6 communities",
        "0.111 to 1: 2 communities",
        "0 to 0.111: 1 community",
    ]
    with pytest.raises(coterie.InputError, match="takes a Profile"):
        plots.plot_profile(profile[0].result, ax)


def test_a_profile_without_proof_shows_its_gap(ax):
    profile = coterie.resolution_profile(KARATE, "modularity", 0.9, 1, method="heuristic")
    assert {"not proved", "gap to the bound"} <= set(legend(plots.plot_profile(profile, ax)))


def test_the_curve_tells_proved_from_unproved(ax):
    plots.plot_curve(coterie.persistence_curve(KARATE, range(4, 7), weight=None), ax)
    assert ax.get_legend_handles_labels()[1] == ["proved", "null-adjusted", "peak"]
    ax.clear()
    plots.plot_curve(coterie.persistence_curve(KARATE, [9, 10], method="heuristic"), ax)
    assert "not proved" in ax.get_legend_handles_labels()[1]


def test_the_history_ends_where_the_lines_meet(ax):
    result = coterie.best_partition(KARATE)
    plots.plot_history(result, ax)
    bound, incumbent = (line.get_ydata() for line in ax.lines[:2])
    assert bound[0] > bound[-1] == incumbent[-1] == result.value
    with pytest.raises(coterie.InputError, match="no history"):
        plots.plot_history(coterie.Result.from_json(result.to_json()), ax)
