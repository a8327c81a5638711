"""A few threads for compiled kernels, which release the GIL."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numba
from threadpoolctl import ThreadpoolController

# The kernels are bound by memory traffic, which more threads than this do not speed up.
COUNT = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
# Below this many matrix entries, waking a thread costs more than it saves.
WORTH_SHARING = 400_000

kernel = numba.njit(cache=True, nogil=True, error_model="numpy")
inlined = numba.njit(inline="always", error_model="numpy")
# Reordering sums lets the compiler use vector units. NaN and infinity keep their meaning.
vector_kernel = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract", "nsz"})


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(1, COUNT - 1), "tribotherm-kernel")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a forked child has none of the threads


def in_parallel(work: Callable[[int], object], shares: int) -> None:
    """Run `work(0)` to `work(shares - 1)` side by side."""
    others = [_pool().submit(work, share) for share in range(1, shares)]
    work(0)
    for other in others:
        other.result()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def single_threaded_blas() -> AbstractContextManager[Any]:
    """Idle BLAS threads spin, and would take the cores from the kernels' own threads."""
    return _libraries().limit(limits=1, user_api="blas")
