"""Running blocks on Ray."""

import logging
import os
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any

import torch

from classical.errors import InputError
from unfoldrx.simulation.pools import Pool, pack, run_block
from unfoldrx.simulation.worker import Bench, Outcome, Submit, Task

_QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0"}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}


@contextmanager
def without_dashboard() -> Iterator[None]:
    """Start Ray without its API server.

    Even with the dashboard and usage statistics off, that process asks the clouds' metadata
    addresses where it runs. Ray has no setting against this, and running tasks does not need it.
    """
    from unittest import mock

    with mock.patch("ray._private.node.Node.start_api_server"):
        yield


def _connect(address: str, cores: int | None) -> Any:
    os.environ.update(_QUIET | (_LOOPBACK_ONLY if address == "local" else {}))
    try:
        import ray
    except ImportError:
        raise InputError(
            "Ray is not installed. Run `pip install ray`, or use local workers."
        ) from None
    if ray.is_initialized():  # The user's own session serves.
        return ray
    options: dict[str, Any] = {"logging_level": logging.ERROR, "log_to_driver": False}
    if address == "local":
        with without_dashboard():
            ray.init("local", num_cpus=cores, include_dashboard=False, **options)
        return ray
    try:
        ray.init(address, **options)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Ray at {address}: cannot join ({str(error).partition('.')[0]}). Give the HOST:PORT "
            "that `ray start --head` printed, or `local`."
        ) from None
    return ray


def _run_remotely(token: str, stored: list[Any], task: Task) -> Outcome:
    import ray

    return run_block(token, partial(ray.get, stored[0]), task)


def _relay(errors: Any, target: Future[Outcome], source: Future[Outcome]) -> None:
    """A lost worker or node looks as it does in a local pool, so the block is tried again."""
    error = source.exception()
    if error is None:
        target.set_result(source.result())
    elif isinstance(error, errors.RayTaskError):
        target.set_exception(error.cause if isinstance(error.cause, InputError) else error)
    else:
        target.set_exception(BrokenExecutor(str(error)))


@contextmanager
def ray_pool(address: str, size: int | None, device: torch.device) -> Iterator[Pool]:
    """`size` bounds the blocks under way. By default it is the cluster's cores or GPUs."""
    joined = "ray" in sys.modules and sys.modules["ray"].is_initialized()
    ray, on_gpu = _connect(address, size), device.type != "cpu"
    try:
        kind = "GPU" if on_gpu else "CPU"
        size = size or int(ray.cluster_resources().get(kind, 0))
        if not size:
            raise InputError(
                f"Ray at {address}: has no {kind}s yet. Add nodes, or give the workers."
            )
        remote = ray.remote(num_gpus=int(on_gpu), max_calls=0, max_retries=0)(_run_remotely)

        def serve(bench: Bench) -> Submit:
            token, packed = pack(bench)
            stored = [ray.put(packed)]  # In a list, Ray fetches it only when asked.

            def submit(task: Task) -> Future[Outcome]:
                future: Future[Outcome] = Future()
                relay = partial(_relay, ray.exceptions, future)
                remote.remote(token, stored, task).future().add_done_callback(relay)
                return future

            return submit

        yield Pool(size, serve)
    finally:
        if not joined:
            ray.shutdown()
