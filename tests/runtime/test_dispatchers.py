"""What our dispatchers spare numba, on which the time of a first run depends."""

import gc

import numba
import numpy as np
import pytest
from numba.extending import overload

from coterie.runtime.clock import COMPILER
from coterie.runtime.compiled import helper, kernel
from coterie.runtime.dispatchers import Kernel


def test_a_callee_is_compiled_once_and_only_into_its_caller():
    @helper
    def times(x, factor):
        return x * factor

    @Kernel
    def squares(n):
        values = np.empty(n)
        for i in range(n):
            values[i] = times(i, i)
        return values

    @Kernel
    def outer(n):
        return times(n, 2) + times(n, 3) + squares(4)[n]

    assert outer(3) == 6 + 9 + 9
    assert (len(times.overloads), len(squares.overloads)) == (1, 0)
    assert squares(3).tolist() == [0, 1, 4]


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize(("decorator", "ours"), [(kernel, True), (numba.njit, False)])
def test_only_our_own_compilation_stops_the_clock_and_the_collector(decorator, ours):
    seen = set()

    def probe():
        raise NotImplementedError

    @overload(probe)
    def while_compiling():
        seen.add((COMPILER.depth > 0, gc.isenabled()))
        return lambda: 7

    before = COMPILER.seconds
    assert decorator(lambda: probe())() == 7
    assert seen == {(ours, not ours)}
    assert (COMPILER.seconds > before, COMPILER.depth, gc.isenabled()) == (ours, 0, True)


def test_a_kernel_that_fails_to_compile_lets_the_clock_go_on():
    with pytest.raises(numba.TypingError):
        kernel(lambda x: x.nothing)(1)
    assert (COMPILER.depth, gc.isenabled()) == (0, True)


def test_the_garbage_collector_is_left_as_it_was():
    for switch, enabled in ((gc.disable, False), (gc.enable, True)):
        switch()
        assert kernel(lambda x: x + 1)(1 if enabled else 1.0) == 2
        assert gc.isenabled() == enabled
