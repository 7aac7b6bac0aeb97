"""Verifies every result of a batch, with its certificate where one was kept."""

from pathlib import Path

from coterie.errors import InputError
from coterie.io import ReadOptions, load_graph, read_json
from coterie.io.source import FilePath
from coterie.problems.families import make_problem, restore_problem
from coterie.results.certificate import FORMAT_VERSION
from coterie.results.result import Result, check_version
from coterie.truth.batch.certificates import certificate_file
from coterie.truth.batch.journal import Entry, read_batch
from coterie.truth.batch.question import Question
from coterie.truth.verification.claims import Verdict
from coterie.truth.verification.verify import verify


def verify_batch(
    batch: FilePath, certificates: FilePath | None = None, *, graphs: FilePath | None = None
) -> list[tuple[Entry, Verdict]]:
    """The verdict on each entry that has a result. One that fails does not stop the others.

    Args:
        batch: The batch file.
        certificates: The folder that ``solve_batch`` kept them in. An ``optimal`` result fails
            if its certificate is not there.
        graphs: The folder of the graphs, if it has moved since the batch.
    """
    for folder in (certificates, graphs):
        if folder is not None and not Path(folder).is_dir():
            raise InputError(f"{folder} is not a folder")
    verdicts = []
    for entry in read_batch(batch):
        if entry.result is None:
            continue
        path = entry.path if graphs is None else Path(graphs, entry.path.name)
        try:
            verdicts.append((entry, _verdict(entry, entry.result, path, certificates)))
        except InputError as error:
            verdicts.append((entry, Verdict(False, False, f"FAILED: {error}")))
    if not verdicts:
        raise InputError(f"{batch} holds no result to verify")
    return verdicts


def _verdict(entry: Entry, result: Result, path: Path, certificates: FilePath | None) -> Verdict:
    if not path.is_file():
        raise InputError(f"{path} is gone; name the folder that now holds the graphs")
    network = load_graph(path, ReadOptions(**entry.task.reading)).network
    if not (verdict := verify(network, result)):
        return verdict
    question = Question.parse(entry.problem)
    asked = make_problem(network, question.objective, **question.parameters_for(network, path))
    if asked.describe() != restore_problem(network, result.problem).describe():
        raise InputError("the result is for another problem than its line names")
    if certificates is None or result.status != "optimal":
        return verdict
    file = certificate_file(Path(certificates), path.name, entry.problem)
    if not file.is_file():
        raise InputError(f"it has no certificate: there is no {file}")
    check_version(certificate := read_json(file), "certificate", FORMAT_VERSION)
    return verify(network, result, certificate)
