"""The folder that holds a batch's certificates, one file for each graph and problem."""

import hashlib
import json
import re
from pathlib import Path

from coterie.errors import InputError
from coterie.io.output import atomic_write, check_writable
from coterie.results.certificate import as_text
from coterie.truth.batch.workers import Outcome

_LONGEST_LABEL = 100


def certificate_file(folder: Path, graph_file: str, problem: str) -> Path:
    """Readable, safe on any system, and told apart by a digest of the exact names."""
    label = re.sub(r"[^A-Za-z0-9=,+-]", "_", f"{graph_file}-{problem}")[:_LONGEST_LABEL]
    digest = hashlib.sha256(json.dumps([graph_file, problem]).encode()).hexdigest()
    return folder / f"{label}.{digest[:12]}.json"


def make_folder(folder: Path, graphs: Path) -> None:
    if folder.resolve() == graphs.resolve():
        raise InputError(f"certificates in {folder} would be read as graphs; name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    check_writable(certificate_file(folder, "", ""))


def keep(outcome: Outcome, file: Path) -> bool:
    """Write the outcome's certificate, if it has one."""
    if isinstance(outcome, str) or outcome.certificate is None:
        return False
    atomic_write(file, as_text(outcome.certificate))
    return True
