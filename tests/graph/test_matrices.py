"""Adjacency matrices mean what NumPy and SciPy say."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import coterie
from coterie.graph.convert import as_network

pytestmark = pytest.mark.filterwarnings("error::coterie.CoterieWarning")


def correlations(dtype, seed=0):
    return abs(np.corrcoef(np.random.default_rng(seed).random((9, 20)), dtype=dtype))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix, pd.DataFrame])
@pytest.mark.parametrize("scale", [1, 1e-20, 1e20])
def test_rounding_does_not_make_a_matrix_directed(dtype, form, scale):
    C = correlations(dtype) * dtype(scale)
    assert (C != C.T).any()
    network = as_network(form(C))
    assert not network.directed
    assert network.fingerprint == as_network((C + C.T) / 2).fingerprint


def test_a_correlation_matrix_has_a_persistence_partition():
    C = correlations(np.float64)
    found, expected = (coterie.best_partition(M, "persistence") for M in (C, (C + C.T) / 2))
    assert (found.status, found.exact_value) == ("optimal", expected.exact_value)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_in_small_differences_of_large_terms_is_rounding(dtype):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 40)).astype(dtype)
    C = abs((X * rng.random(40).astype(dtype)) @ X.T)
    assert (C != C.T).any() and not as_network(C).directed


@pytest.mark.parametrize(
    "matrix",
    [
        np.array([[0, 1], [1 + 1e-12, 0]]),
        np.array([[0, 1e-30], [2e-30, 0]]),
        np.array([[0, 1], [1.0001, 0]], np.float32),
        np.array([[0, 2**23 - 1], [2**23 - 2, 0]], np.float32),
        np.array([[0, 10**15], [10**15 + 1, 0]]),
        np.array([[1e18, 0.5], [1.5, 1e18]]),
        np.array([[0, 1, 1], [1, 0, 1e-20], [1, 0, 0]]),
        np.array([[0, 1e18, 0], [1e18, 0, 0.5], [0, 1.5, 0]]),
    ],
)
def test_a_real_difference_is_directed_with_a_warning(matrix):
    with pytest.warns(coterie.CoterieWarning, match="directed"):
        assert as_network(matrix).directed


@pytest.mark.parametrize("weight", ["weight", None])
@pytest.mark.parametrize("hidden", [7, -1, np.nan])
def test_a_masked_entry_is_no_edge(weight, hidden):
    A = nx.to_numpy_array(nx.barbell_graph(3, 0))
    masked = np.ma.array(np.where(A, A, hidden), mask=A == 0)
    assert as_network(masked, weight).fingerprint == as_network(A).fingerprint


@pytest.mark.parametrize("dtype", [bool, float])
def test_repeated_entries_mean_what_toarray_says(dtype):
    entries = np.array([1, 1, 1, 0, 1, 0], dtype), ([0, 0, 1, 1, 2, 2], [0, 0, 2, 0, 1, 2])
    coo = sparse.coo_array(entries)
    csr = sparse.csr_array((entries[0], entries[1][1], [0, 2, 4, 6]))
    for matrix in (coo, csr):
        assert as_network(matrix).fingerprint == as_network(matrix.toarray()).fingerprint
        assert matrix.nnz == 6


def test_a_matrix_takes_no_sequence_of_weights():
    with pytest.raises(coterie.InputError, match="no order of edges"):
        as_network(np.ones((2, 2)), [1, 2, 3])
