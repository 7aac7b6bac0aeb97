"""Millions of edges: partitioning and reading."""

import tempfile
from pathlib import Path

from benchmarks.harness import Lines, Measured, Suite, isolated, timed

AVERAGE_DEGREE = 20


def _save(folder: Path, family: str, parameters: dict[str, float]) -> Measured:
    """Generating happens in a process of its own, so that it adds nothing to the peak."""
    import numpy as np
    from scipy import sparse

    from coterie.truth.generators import generate_network

    network = generate_network(family, **parameters)
    arcs = sparse.csr_array((network.weights, (network.tails, network.heads)), (network.n,) * 2)
    sparse.save_npz(
        folder / "matrix", arcs if network.directed else arcs + arcs.T, compressed=False
    )
    for name, values in network.attributes.items():
        np.save(folder / name, [values[node] for node in network.names])
    return Measured(0, facts={"nodes": network.n, "edges": network.m})


def _partition(folder: Path, objective: str, heuristic: str | None) -> Measured:
    import numpy as np
    from scipy import sparse

    import coterie

    matrix = sparse.load_npz(folder / "matrix.npz")
    layers = folder / "block.npy"
    blocks = dict(enumerate(np.load(layers).tolist())) if layers.exists() else None
    options = {"method": "heuristic", "blocks": blocks, "heuristic": heuristic}
    coterie.best_partition(1 - np.eye(4), objective, **options)  # imports and caches
    seconds, result = timed(lambda: coterie.best_partition(matrix, objective, **options))
    return Measured(seconds, facts={"value": result.value})


def _planted(folder: Path, objective: str) -> Measured:
    import numpy as np
    from scipy import sparse

    import coterie

    planted, layers = (
        dict(enumerate(np.load(folder / "community.npy").tolist())),
        folder / "block.npy",
    )
    blocks = dict(enumerate(np.load(layers).tolist())) if layers.exists() else None
    value = coterie.score(sparse.load_npz(folder / "matrix.npz"), planted, objective, blocks=blocks)
    return Measured(0, facts={"value": value})


def _rows(family: str, parameters: dict[str, float], *solves: tuple[str, str]) -> Lines:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        size = isolated(_save, folder, family, parameters).facts
        for objective, heuristic in solves:
            run = isolated(_partition, folder, objective, heuristic)
            planted = isolated(_planted, folder, objective).facts["value"]
            values = f"{run.facts['value']:.4f}", f"{planted:.4f}"
            sizes = f"{size['nodes']:,}", f"{size['edges']:,}"
            yield *sizes, objective, heuristic, *values, run.time, run.memory


_HEADER = ("nodes", "edges", "objective", "heuristic", "value", "planted", "seconds", "peak MB")


def lfr() -> Lines:
    yield _HEADER
    for edges in (1_000_000, 3_000_000, 10_000_000):
        parameters = {"nodes": 2 * edges // AVERAGE_DEGREE, "average_degree": AVERAGE_DEGREE}
        objectives = ["modularity"] if edges == 3_000_000 else ["modularity", "null-adjusted"]
        yield from _rows("lfr", parameters, *((o, "multilevel") for o in objectives))


def temporal() -> Lines:
    yield _HEADER
    small = {"layers": 24, "layer_size": 2084, "degree_in": 10.5, "degree_out": 5.2}
    yield from _rows("exponential", small, ("modularity", "multilevel"), ("modularity", "spectral"))
    large = {"layers": 24, "layer_size": 50_000, "degree_in": 13, "degree_out": 6.4}
    yield from _rows("exponential", large, ("modularity", "multilevel"))


def _write_list(path: Path, edges: int, pattern: str) -> Measured:
    import numpy as np

    rng = np.random.default_rng(0)
    with path.open("w") as file:
        for _ in range(edges // 100_000):
            numbers = rng.integers(1, (edges // 10, edges // 10, 100), (100_000, 3)).tolist()
            file.writelines(pattern.format(*row) for row in numbers)
    return Measured(0)


def _read(path: Path, reader: str) -> Measured:
    import networkx as nx

    from coterie.io import load_graph

    return Measured(
        timed(lambda: (load_graph if reader == "coterie" else nx.read_edgelist)(path))[0]
    )


def reading() -> Lines:
    yield "lines", "like", "reader", "seconds", "peak MB"
    for edges, pattern, readers in (
        (1_000_000, "{} {}\n", ("networkx", "coterie")),
        (10_000_000, "{} {}\n", ("coterie",)),
        (10_000_000, "n{},n{},{}.5\n", ("coterie",)),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "edges.txt")
            isolated(_write_list, path, edges, pattern)
            for reader in readers:
                run = isolated(_read, path, reader)
                yield (
                    f"{edges:,}",
                    f"`{pattern.format(1, 2, 3).strip()}`",
                    reader,
                    run.time,
                    run.memory,
                )


SUITES: dict[str, Suite] = {"lfr": lfr, "temporal": temporal, "reading": reading}
