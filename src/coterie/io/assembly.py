"""The rules that turn a file's records into a Network: direction, and repeated edges."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coterie.errors import Caution, InputError
from coterie.graph.arithmetic import run_sums
from coterie.graph.network import Network
from coterie.graph.symmetry import symmetric_weights
from coterie.io.records import VERTEX, Positions, Records, Weights
from coterie.io.source import Source

_MOST_COMPARED = 10_000  # names, in the search for lookalikes
_TYPOGRAPHY = str.maketrans("‘’“”–—", "''\"\"--", "\u200b\ufeff")


def to_network(records: Records, names: Sequence[str], source: Source) -> Network:
    """Settle direction and repeated edges."""
    options = source.options
    u, v = np.asarray(records.tails, np.int32), np.asarray(records.heads, np.int32)
    unweighted = records.weights is None or options.unweighted
    w = np.ones(len(u)) if unweighted else np.asarray(records.weights, np.float64)
    two_way = np.asarray(records.two_way, bool)
    source.understood["edge records"] = f"{len(u):,}"
    if zeros := int(np.count_nonzero(w == 0)):
        source.note(f"dropped {zeros:,} edge(s) of weight zero")
        kept = w != 0
        u, v, w, two_way = u[kept], v[kept], w[kept], np.broadcast_to(two_way, len(w))[kept]
    if not (unweighted or records.directed or options.directed):
        w = _without_rounding(u, v, w, source)
    directed = _direction(records.directed, u, v, w, source)
    if records.directed is None and options.directed is None and not directed:
        u, v, w = u[u <= v], v[u <= v], w[u <= v]
    if directed and (back := two_way & (u != v)).any():
        source.note(f"read {np.count_nonzero(back):,} undirected edge(s) as two arcs each")
        u, v, w = np.r_[u, v[back]], np.r_[v, u[back]], np.r_[w, w[back]]
    u, v, w = _merge_repeats(u, v, w, directed, source)
    attributes: dict[str, Any] = {
        attribute: {names[i]: value for i, value in values.items()}
        for attribute, values in records.attributes.items()
    }
    if records.ordered:
        attributes.setdefault(VERTEX, {name: i for i, name in enumerate(names, 1)})
    _note_lookalikes(names, source)
    return Network.build(
        names, u, v, w, directed=directed, attributes=attributes, notices=source.notices
    )


def _note_lookalikes(names: Sequence[str], source: Source) -> None:
    """Names are taken as written, but such pairs are usually one node, typed in two ways."""
    seen: dict[str, str] = {}
    for name in names[:_MOST_COMPARED]:
        plain = unicodedata.normalize("NFKC", name).casefold().translate(_TYPOGRAPHY)
        plain = " ".join(plain.split()).removesuffix(".0")
        if len(plain) > 1 or plain.isdigit():
            other = seen.setdefault(plain, name)
            if other != name:
                return source.note(f"kept {other[:60]!a} and {name[:60]!a} as different nodes")


def _without_rounding(u: Positions, v: Positions, w: Weights, source: Source) -> Weights:
    """Give opposite arcs their mean weight, if all differ by no more than rounding explains."""
    if np.count_nonzero(u < v) != np.count_nonzero(u > v) or not len(w):
        return w
    for epsilon in _epsilons(w):
        if (mean := symmetric_weights(u, v, w, epsilon=epsilon)) is not None:
            if not np.array_equal(mean, w):
                source.note(
                    "the weights are symmetric but for rounding: took the mean of each pair"
                )
            return mean
    return w


def _epsilons(w: Weights) -> Iterator[float]:
    """A text does not name its number type, but its digits tell. R and Excel write fifteen."""
    yield 2e-15
    some = w[:: len(w) // 1000 + 1]
    with np.errstate(over="ignore"):
        single = some.astype(np.float32)
    printed = np.array([float(str(x)) for x in single])
    long = any(float(f"{x:.6g}") != x for x in some)
    if long and (np.array_equal(single, some) or np.array_equal(printed, some)):
        yield float(np.finfo(np.float32).eps)


def _direction(said: bool | None, u: Positions, v: Positions, w: Weights, source: Source) -> bool:
    asked = source.options.directed
    if asked is not None:
        if said and not asked:
            source.note("ignored the direction of the arcs")
        source.understood["direction"] = f"{'directed' if asked else 'undirected'}, as asked"
        return asked
    if said is None:
        forth, back = np.sort(_keys(u, v)), np.sort(_keys(v, u))
        said = not (np.array_equal(forth, back) and _opposites_agree(u, v, w))
        if said:
            source.note(
                Caution("read as directed: some arcs have no equal opposite; see --undirected")
            )
        else:
            source.understood["symmetry"] = "every edge is listed in both directions"
    source.understood["direction"] = "directed" if said else "undirected"
    return said


def _merge_repeats(
    u: Positions, v: Positions, w: Weights, directed: bool, source: Source
) -> tuple[Positions, Positions, Weights]:
    """Leave one record of each edge. Only those between the ends of a repeat need sorting."""
    keys = _keys(u, v) if directed else _pair_keys(u, v)
    keys.sort()
    repeated = keys[1:][keys[1:] == keys[:-1]]
    if not len(repeated):
        return u, v, w
    involved = np.zeros(max(u.max(), v.max()) + 1, bool)
    involved[repeated >> 32] = involved[repeated & 0xFFFFFFFF] = True
    some = involved[u] & involved[v]
    del keys, repeated
    tails, heads, weights = _merge(u[some], v[some], w[some], directed, source)
    return np.r_[u[~some], tails], np.r_[v[~some], heads], np.r_[w[~some], weights]


def _merge(
    u: Positions, v: Positions, w: Weights, directed: bool, source: Source
) -> tuple[Positions, Positions, Weights]:
    rule = source.options.repeats
    order, starts = _group(_keys(u, v) if directed else _pair_keys(u, v))
    copies, first = w[order], order[starts]
    merged = np.maximum.reduceat(copies, starts)
    if rule == "max":
        outcome = "keeping the largest weight"
    elif rule == "auto" and np.array_equal(merged, np.minimum.reduceat(copies, starts)):
        outcome = "counting each once; --repeats sum adds them up"
    elif rule == "auto" and not directed and _opposites_agree(u, v, w):
        outcome = "adding up their weights in each direction; see --repeats"
        back = (u > v)[order]
        merged = np.maximum(run_sums(copies * ~back, starts), run_sums(copies * back, starts))
    else:
        outcome = "adding up their weights; see --repeats"
        merged = run_sums(copies, starts)
    repeats = len(u) - len(starts)
    source.note(f"merged {repeats:,} repeated {'arc' if directed else 'edge'}(s), {outcome}")
    if not np.isfinite(merged).all():
        raise InputError("repeated edges add up to an infinite weight; scale the weights down")
    return u[first], v[first], merged


def _opposites_agree(u: Positions, v: Positions, w: Weights) -> bool:
    """Whether each pair of nodes listed in both directions has the same total weight in both."""
    if not len(w) or w.min() == w.max():
        return True
    order, starts = _group(_pair_keys(u, v))
    forth, back = run_sums((w * (u < v))[order], starts), run_sums((w * (u > v))[order], starts)
    return bool(((forth == back) | (forth == 0) | (back == 0)).all())


def _group(keys: NDArray[np.int64]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The order that sorts the keys, and where each run of equal keys starts in it."""
    order = np.argsort(keys)
    return order, np.flatnonzero(np.diff(keys[order], prepend=-1))


def _keys(u: Positions, v: Positions) -> NDArray[np.int64]:
    return u.astype(np.int64) << 32 | v


def _pair_keys(u: Positions, v: Positions) -> NDArray[np.int64]:
    return _keys(np.minimum(u, v), np.maximum(u, v))
