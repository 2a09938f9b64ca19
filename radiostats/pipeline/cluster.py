"""The connection to an existing dask.distributed cluster."""

from typing import Any

from radiostats.errors import RadiostatsError

_WAIT_S = 5


def connect(address: str) -> Any:
    from distributed import Client

    try:
        client: Any = Client(address, timeout=_WAIT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise RadiostatsError(
            f"no Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, or "
            f"leave out --scheduler."
        ) from None
    try:
        client.wait_for_workers(1, timeout=2 * _WAIT_S)
    except TimeoutError:
        client.close()
        raise RadiostatsError(
            f"the Dask scheduler at {address} has no workers. Start one with `dask worker {address}`."
        ) from None
    return client
