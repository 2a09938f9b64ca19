"""The fan-out: independent calls on Dask's local threads, or on a cluster."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from itertools import count
from typing import Any, TypeVar

from radiostats.errors import RadiostatsError
from radiostats.pipeline.cluster import connect
from radiostats.pipeline.job import Job

T = TypeVar("T")
Progress = Callable[[str, int, int], None]  # what, how many are done, of how many

_MOST_THREADS = 4  # each holds a month of one source, and more would mostly wait for the interpreter


def _on_threads(calls: Sequence[Callable[[], T]], workers: int, tick: Callable[..., None]) -> list[T]:
    import dask.threaded

    graph = {("call", index): (call,) for index, call in enumerate(calls)}
    # A pool of its own, so that after a fault no thread is still writing when the lock is let go.
    with ThreadPoolExecutor(workers) as pool:
        return list(
            dask.threaded.get(graph, list(graph), pool=pool, callbacks=[(None, None, None, tick, None)])
        )  # type: ignore[arg-type]


def _on_cluster(calls: Sequence[Callable[[], T]], job: Job, tick: Callable[..., None]) -> list[T]:
    import distributed

    as_completed: Any = distributed.as_completed
    with connect(job.scheduler or "") as client:
        if not all(client.run(os.path.exists, str(job.store.manifest)).values()):
            raise RadiostatsError(
                f"some workers do not see {job.out}. Put it and the raw files on a shared file system."
            )
        futures = [client.submit(call, pure=False) for call in calls]
        try:
            for _ in as_completed(futures, loop=client.loop):
                tick()
            return list(client.gather(futures))
        except (distributed.KilledWorker, CancelledError) as error:
            raise RadiostatsError(
                f"the cluster at {job.scheduler} gave up: {error} Run again to go on from here."
            ) from None


def compute(job: Job, label: str, calls: Sequence[Callable[[], T]], progress: Progress | None) -> list[T]:
    if not calls:
        return []
    done = count()

    def tick(*_: object) -> None:
        if progress:
            progress(label, next(done), len(calls))

    tick()
    if job.scheduler:
        return _on_cluster(calls, job, tick)
    return _on_threads(calls, job.workers or min(os.cpu_count() or 1, _MOST_THREADS), tick)
