"""Reading graphs, partitions and node tables, and writing results.

Names are imported on first use, so that the command can list ``ReadOptions`` without NumPy.
"""

from typing import TYPE_CHECKING

from coterie.io.options import ReadOptions
from coterie.lazy import on_first_use

if TYPE_CHECKING:
    from coterie.io.builtin import catalogue_folder
    from coterie.io.graphs import Reading, load_graph, read_graph
    from coterie.io.partitions import read_node_table, read_partition
    from coterie.io.source import read_json
    from coterie.io.writers.edge_list import write_edge_list
    from coterie.io.writers.result import write_result

_HOMES = {
    "Reading": "graphs",
    "catalogue_folder": "builtin",
    "load_graph": "graphs",
    "read_graph": "graphs",
    "read_json": "source",
    "read_node_table": "partitions",
    "read_partition": "partitions",
    "write_edge_list": "writers.edge_list",
    "write_result": "writers.result",
}

__all__ = [
    "ReadOptions",
    "Reading",
    "catalogue_folder",
    "load_graph",
    "read_graph",
    "read_json",
    "read_node_table",
    "read_partition",
    "write_edge_list",
    "write_result",
]


__getattr__ = on_first_use(__name__, _HOMES)
