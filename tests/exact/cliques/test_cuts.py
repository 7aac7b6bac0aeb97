"""Hypermetric inequalities hold for every partition."""

import numpy as np
from scipy import sparse

from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.separation import triangles, variants
from tests.constraints.test_plug_ins import all_labels, point, random_point


def excess(cuts, x):
    return cuts.matrix @ x.ravel() - cuts.limits


def test_separated_cuts_cut_off_the_point_and_no_partition():
    rng, points = np.random.default_rng(0), [point(labels) for labels in all_labels(7)]
    for _ in range(5):
        x = random_point(rng, 7)
        rows = sparse.csr_array(x)
        parents = triangles(rows, rows.data > 0, 100)
        for cuts in (parents, variants(rows, parents.vectors, np.ones(7), 100)):
            assert excess(cuts, x).min() > 0
            assert max(excess(cuts, partition).max() for partition in points) <= 0


def test_a_triangle_grows_into_a_star():
    x = np.eye(4)
    x[0, 1:] = x[1:, 0] = 0.5
    x = sparse.csr_array(x)
    assert len(triangles(x, x.data > 0, 10)) == 0
    star = variants(x, sparse.csr_array([[-1, 1, 1, 0]]), np.ones(4), 10)
    assert star.vectors.toarray().tolist() == [[-1, 1, 1, 1]]


def test_renumbered_cuts_still_follow_from_their_vectors():
    vectors = sparse.csr_array(np.random.default_rng(0).integers(-3, 4, (40, 6)))
    moved = Cuts.of_hypermetric(vectors).renumbered(np.array([2, 0, 1, 2, 3, 4]))
    remade = Cuts.of_hypermetric(moved.vectors)
    assert np.array_equal(moved.matrix.toarray(), remade.matrix.toarray())
    assert np.array_equal(moved.limits, remade.limits)
