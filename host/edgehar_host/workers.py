"""Running jobs side by side through joblib: in processes here, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from edgehar.errors import InputError
from edgehar.extras import require_modules
from edgehar.progress import progress

CONNECT_SECONDS = 10
USEFUL_JOBS = 12  # the search tries four ways of wearing on each of three folds


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    from joblib import cpu_count, parallel_config

    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs {jobs} is out of range; give 1 or more, or -1 for every core")
    if scheduler is None:
        with (
            parallel_config(n_jobs=jobs or min(cpu_count(), USEFUL_JOBS)),
            warnings.catch_warnings(),
        ):
            # joblib takes JAX's growing caches for a leak and renews the worker. No job is lost.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs")
            yield
        return
    require_modules("cluster", "distributed")
    from distributed import Client

    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler}; start 'dask scheduler' and its workers, "
            "and give the address that it prints"
        ) from error
    with client, parallel_config(backend="dask", n_jobs=jobs or -1):
        yield


def in_parallel(jobs: Sequence[tuple[Any, ...]], doing: str) -> list[Any]:
    """Each job is a function and its arguments. `joblib.parallel_config` says where they run."""
    from joblib import Parallel, delayed

    if len(jobs) == 1:
        return [_on_one_core(*jobs[0])]
    results = Parallel(return_as="generator")(delayed(_on_one_core)(*job) for job in jobs)
    return list(progress(results, doing, len(jobs)))


def one_thread() -> AbstractContextManager[object]:
    """Sums, and so the model, would otherwise depend on the count of cores."""
    import scipy.linalg  # noqa: F401 (only libraries already loaded can be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _on_one_core(function: Callable[..., Any], *arguments: Any) -> Any:
    with one_thread():
        return function(*arguments)
