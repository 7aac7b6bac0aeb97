"""Which of the costly tests a bare ``pytest`` runs. The others are marked ``thorough``."""

import math
import zlib
from collections import defaultdict
from pathlib import PurePosixPath

#: The share of each test's cases in the quick tier, rounded up, by its file or folder. So every
#: test there keeps at least one case. A test that is not listed runs whole.
SHARES = {
    "constraints": 0.15,
    "differential": 0.15,
    "exact": 0.08,
    "exact/test_tree.py": 0.5,
    "exact/models/test_false_proofs.py": 0.5,
    "formulations": 0.3,
    "heuristics": 0.1,
    "io/test_bulk.py": 0.25,
    "io/test_mutations.py": 0.15,
    "objectives": 0.3,
    "problems/test_alternatives.py": 0.2,
    "problems/test_known_faults.py": 0.4,
    "problems/test_mixed_scales.py": 0.25,
    "problems/test_model.py": 0.4,
    "problems/test_profile.py": 0.25,
    "truth/test_catalogue.py": 0.2,
    "truth/test_check_cliques.py": 0.3,
    "truth/test_check_columns.py": 0.3,
    "truth/test_check_rules.py": 0.3,
    "truth/test_check_constraints.py": 0.2,
    "truth/test_check_persistence.py": 0.1,
    "truth/test_collections.py": 0.1,
    "truth/test_forgery.py": 0.15,
    "truth/test_generators.py": 0.3,
}
#: The quick tier has no case of the tests whose names start so, since a single one takes seconds.
NOT_QUICK = (
    # Long searches.
    "differential/test_slice.py::test_mixed_scales",
    "exact/cliques/test_bounds.py::test_a_graph_past_the_threshold",
    "exact/cliques/test_bounds.py::test_the_semidefinite_search",
    "exact/cliques/test_branch_and_cut.py::test_excluding_each_answer",
    "exact/cliques/test_branch_and_cut.py::test_matches_brute_force",
    "exact/cliques/test_branch_and_cut.py::test_random_constraints_match_brute_force",
    "exact/cliques/test_branch_and_cut.py::test_the_simplex_method_alone",
    "exact/cliques/test_branch_and_cut.py::test_threads_change_nothing",
    "exact/cliques/test_fixing.py::test_proofs_with_fixing_match_brute_force_under",
    "exact/models/test_formulations.py::test_the_lightest_edges",
    "exact/models/test_formulations.py::test_excluded_partitions",
    "exact/persistence/test_branch_and_price.py::test_a_long_path_is_refused",
    "heuristics/test_hidden_communities.py",
    "heuristics/test_spectral.py::test_multilevel_is_at_least_as_good",
    "heuristics/test_spectral.py::test_the_vector_is_the_leading_one",
    "truth/test_collections.py::test_selectors",
    # New interpreters, each of which imports the libraries again.
    "cli/test_batch_certificates.py::test_certificates_are_added",
    "cli/test_commands.py::test_batch_takes_the_flags",
    "cli/test_stress.py",
    "problems/test_rehearsal.py::test_one_that_hangs",
    "problems/test_supervisor.py",
    "problems/test_threads.py::test_any_number_of_threads",
    "runtime/test_cache.py",
    "runtime/test_internals.py::test_a_numba_that_has_renamed",
    "test_architecture.py::test_the_command_imports",
    "test_docs.py::test_the_examples_run",
    "truth/test_batch.py::test_a_bad_file",
    "truth/test_batch.py::test_a_dangling_link",
    "truth/test_batch.py::test_blocks_come_from",
    "truth/test_batch.py::test_each_problem_is_solved",
    "truth/test_batch.py::test_only_what_changed",
    "truth/test_batch.py::test_unproved_results",
    "truth/test_batch_processes.py",
    "truth/test_commands.py::test_three_commands",
    "truth/test_compare.py::test_the_command_exits",
    "truth/test_compare_runs.py",
)


def past_the_quick_tier(items):
    """The cases of each test beyond its share. A checksum of their names chooses them.

    Taking every fourth case instead would keep to one value of a parameter that has two or four.
    """
    cases = defaultdict(list)
    for item in items:
        cases[item.nodeid.removeprefix("tests/").partition("[")[0]].append(item)
    for test, its in cases.items():
        its.sort(key=lambda item: zlib.crc32(item.name.encode()))
        yield from its[math.ceil(_share(test) * len(its)) :]


def _share(test):
    if test.startswith(NOT_QUICK):
        return 0
    file = PurePosixPath(test.partition("::")[0])
    return next((SHARES[str(path)] for path in (file, *file.parents) if str(path) in SHARES), 1)
