import io

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PathCollection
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
