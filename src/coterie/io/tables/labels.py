"""Labels of groups. Tools write the same whole number as 1, 1.0 or 1.000e+00."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from coterie.io.source import Source, shown

#: Not 01, which is a code, nor 1.10, which may be a subgroup beside 1.1.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)([.,]0*|\.[0-9]+[eE][-+][0-9]{1,3})?")


def one_spelling(labels: Iterable[Any], source: Source) -> dict[str, Any]:
    """For the text of each label that has a shorter spelling among the others, that label."""
    distinct = {str(label): label for label in labels}
    shortest: dict[Decimal, str] = {}
    same: dict[str, Any] = {}
    for text in sorted(filter(_NUMBER.fullmatch, distinct), key=len):
        if (first := shortest.setdefault(Decimal(text.replace(",", ".")), text)) != text:
            if not same:
                source.note(f"took the labels {shown(first)} and {shown(text)} for one")
            same[text] = distinct[first]
    return same
