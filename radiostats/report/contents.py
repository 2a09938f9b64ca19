"""Which figures and tables the report has. A new module of them is named here, and nowhere else."""

from collections.abc import Callable, Iterable, Iterator

from radiostats.report import (
    clear_air,
    clear_sky,
    coverage,
    ducts,
    events,
    gauges,
    hops,
    links,
    noise,
    predictions,
    slopes,
    soundings,
    years,
)
from radiostats.report.rows import Subject
from radiostats.report.spec import Block
from radiostats.store.files import Store

# On a source's page, by the `kind` in the `sources` table.
_OF_SOURCE: dict[str, tuple[Callable[[Subject], Iterable[Block]], ...]] = {
    "sounding": (soundings.blocks, ducts.blocks),
    "gauge": (gauges.blocks, years.gauge_blocks),
    "link": (
        links.blocks,
        years.link_blocks,
        predictions.blocks,
        clear_air.blocks,
        slopes.blocks,
        clear_sky.blocks,
        events.blocks,
    ),
    "noise": (noise.blocks,),
}
# On the overview.
_OF_NETWORK: tuple[Callable[[Store], Iterable[Block]], ...] = (
    coverage.network_blocks,
    links.network_blocks,
    hops.network_blocks,
    predictions.network_blocks,
    gauges.network_blocks,
)


def source_blocks(subject: Subject) -> Iterator[Block]:
    if subject.fact("status") != "dead":
        for make in (*_OF_SOURCE.get(subject.fact("kind"), ()), coverage.blocks):
            yield from (block for block in make(subject) if not block.empty)


def network_blocks(store: Store) -> Iterator[Block]:
    return (block for make in _OF_NETWORK for block in make(store) if not block.empty)
