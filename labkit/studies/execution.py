"""Running a study's chunks, here or on other cores, and handing them back in order."""

import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Executor, Future

from labkit.core.checks import FloatArray
from labkit.studies.design import Design

Chunk = tuple[int, Sequence[int]]  # the first replication's number, and the seeds

_CHUNK_VALUES = 2**19  # 4 MB of observations
_WORTH_A_POOL = 3.0  # seconds of work left; starting worker processes takes about one
_IN_FLIGHT = 256  # enough to keep a cluster busy; each holds only seeds until it runs
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def split(design: Design, seeds: Sequence[int], size: int | None = None) -> list[Chunk]:
    """Chunks small enough to bound memory and to show progress."""
    if size is None:
        size = max(1, min(_CHUNK_VALUES // max(design.lengths), len(seeds) // 16))
    return [(first, seeds[first : first + size]) for first in range(0, len(seeds), size)]


def results(
    design: Design, chunks: Sequence[Chunk], workers: int | None, executor: Executor | None
) -> Generator[FloatArray, None, None]:
    """Each chunk's result in turn. Closing the generator cancels what has not started."""
    left = deque(chunks)
    if executor is None and workers in (None, 1):
        fastest, slow_chunks = float("inf"), 0
        while left and (workers == 1 or slow_chunks < 2 or not _can_share(design)):
            start = time.perf_counter()
            block = design.run(*left.popleft())
            # The first chunk may pay for compiling, so it takes two to call a study long.
            fastest = min(fastest, time.perf_counter() - start)
            slow_chunks = slow_chunks + 1 if fastest * len(left) > _WORTH_A_POOL else 0
            yield block
    if left:
        yield from _submitted(design, left, executor or _pool(workers))


def _can_share(design: Design) -> bool:
    import cloudpickle
    import loky

    try:
        cloudpickle.dumps(design)
    except Exception:  # a user's function may hold anything, such as an open file
        return False
    return bool(loky.cpu_count() > 1)


def _pool(workers: int | None) -> Executor:
    # Processes, not threads: a user's simulator may hold the interpreter or seed it globally.
    import loky

    pool: Executor = loky.get_reusable_executor(workers, timeout=30, env=_ONE_THREAD)
    return pool


def _submitted(
    design: Design, left: deque[Chunk], executor: Executor
) -> Generator[FloatArray, None, None]:
    running: deque[Future[FloatArray]] = deque()
    try:
        while left or running:
            while left and len(running) < _IN_FLIGHT:
                running.append(executor.submit(design.run, *left.popleft()))
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()
