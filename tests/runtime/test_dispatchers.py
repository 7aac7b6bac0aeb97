"""What our dispatchers spare numba, on which the time of a first run depends."""

import gc

import numpy as np

from coterie.runtime.compiled import helper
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


def test_the_garbage_collector_is_left_as_it_was():
    for switch, enabled in ((gc.disable, False), (gc.enable, True)):
        switch()
        assert Kernel(lambda x: x + 1)(1) == 2
        assert gc.isenabled() == enabled
