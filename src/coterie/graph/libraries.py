"""The optional libraries whose objects users hold. Recognising an object imports nothing."""

from collections.abc import Iterable, Mapping
from typing import Any

from coterie.errors import CoterieError


def is_from(package: str, value: object, kind: str) -> bool:
    """Whether ``value`` is of the class ``kind`` of ``package``, or of a subclass."""
    classes = type(value).__mro__
    return any(c.__name__ == kind and c.__module__.partition(".")[0] == package for c in classes)


def is_pandas(value: object, kind: str) -> bool:
    return is_from("pandas", value, kind)


def data_frame(key: str, rows: Mapping[Any, Any], columns: Iterable[str]) -> Any:
    """A DataFrame of ``rows``, whose index has the name ``key``."""
    try:
        import pandas as pd
    except ImportError:
        raise CoterieError("to_frame needs pandas: pip install pandas") from None
    kind = None if len(set(map(type, rows))) == 1 else object  # or 1 beside 2.5 becomes 1.0
    index = pd.Index(list(rows), kind, name=key, tupleize_cols=False)
    return pd.DataFrame(list(rows.values()), index, list(columns))
