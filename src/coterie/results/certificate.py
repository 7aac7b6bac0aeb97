"""The file that holds a proof: the result it is for, the proof, and a checksum."""

import hashlib
import json
from typing import Any

from coterie.results.result import Result

#: The newest. A certificate has the version of its proof, which is the oldest that can state it.
FORMAT_VERSION = 3


def make_certificate(result: Result, proof: dict[str, Any]) -> dict[str, Any]:
    return {
        "format_version": proof["format_version"],
        "result": result.to_dict(),
        "proof": proof,
        "sha256": checksum(proof),
    }


def as_text(certificate: dict[str, Any]) -> str:
    return json.dumps(certificate, separators=(",", ":")) + "\n"


def checksum(proof: Any) -> str:
    """Shows an edit that happens to leave the proof valid. Validity never rests on it."""
    text = json.dumps(proof, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()
