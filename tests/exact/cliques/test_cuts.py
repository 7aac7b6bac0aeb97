"""Hypermetric inequalities hold for every partition."""

import numpy as np
from scipy import sparse

from coterie.exact.cliques.cuts import Cuts
from coterie.exact.cliques.matrix import matrix_of
from coterie.exact.cliques.separation import triangles
from coterie.exact.cliques.variants import table_of, variants
from tests.constraints.test_plug_ins import all_labels, point, random_point


def excess(cuts, x):
    matrix = matrix_of(cuts, np.zeros(0, np.int64))
    return matrix.as_sparse() @ x.ravel()[matrix.pairs] - cuts.limits


def test_separated_cuts_cut_off_the_point_and_no_partition():
    rng, points = np.random.default_rng(0), [point(labels) for labels in all_labels(7)]
    for _ in range(5):
        x = random_point(rng, 7)
        rows = sparse.csr_array(x)
        parents = triangles(rows, rows.data > 0, 100)
        for cuts in (parents, variants(table_of(rows), parents.vectors, np.ones(7), 100)):
            assert excess(cuts, x).min() > 0
            assert max(excess(cuts, partition).max() for partition in points) <= 0


def test_a_triangle_grows_into_a_star():
    x = np.eye(4)
    x[0, 1:] = x[1:, 0] = 0.5
    x = sparse.csr_array(x)
    assert len(triangles(x, x.data > 0, 10)) == 0
    star = variants(table_of(x), sparse.csr_array([[-1, 1, 1, 0]]), np.ones(4), 10)
    assert star.vectors.toarray().tolist() == [[-1, 1, 1, 1]]


def test_the_slack_of_a_cut_is_what_its_vector_gives_also_after_a_join():
    rng, position = np.random.default_rng(0), np.array([2, 0, 1, 2, 3, 4])
    vectors = np.vstack([rng.integers(-3, 4, (40, 6)), rng.integers(-1, 2, (200, 6))])
    cuts = Cuts.of_hypermetric(sparse.csr_array(vectors))
    for labels in all_labels(5):
        totals = vectors @ (labels[position][:, None] == np.arange(5))
        slack = (totals * (totals - 1) / 2).sum(axis=1)
        assert np.array_equal(-excess(cuts, point(labels[position])), slack)
        assert np.array_equal(-excess(cuts.renumbered(position), point(labels)), slack)
    matrix, multipliers = matrix_of(cuts, np.zeros(0, np.int64)), rng.random(len(cuts))
    assert 0 < matrix.is_triangle.sum() < len(cuts)
    assert np.allclose(matrix.charges(multipliers), multipliers @ matrix.as_sparse())
