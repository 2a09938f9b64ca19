"""The first step: bring the stored records up to date with the raw files, and lose none."""

import os
import shutil
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path

from radiostats.campaign import Campaign
from radiostats.errors import RadiostatsError
from radiostats.pipeline.compute import Progress, compute
from radiostats.pipeline.job import Job
from radiostats.pipeline.read_file import Attempt, read_file
from radiostats.pipeline.versions import reader_version
from radiostats.settings import ReadOptions, Source
from radiostats.store.files import RESULT_FOLDERS, SCRATCH, digest
from radiostats.store.manifest import Input, Manifest, Reading, StoredSource, load_manifest, save_manifest


def options_digest(options: ReadOptions) -> str:
    # Without the defaults, so that a new option does not make every stored reading look outdated.
    default = asdict(ReadOptions("", ""))
    return digest({name: value for name, value in asdict(options).items() if value != default[name]})


def _rolled_on(old: Reading, new: Reading) -> bool:
    """Whether a file was rotated or overwritten by a later download, and not merely corrected."""
    if not old.pieces or not new.pieces or old.sha256 == new.sha256:
        return False
    starts_later = min(piece.first for piece in new.pieces) > min(piece.first for piece in old.pieces)
    return starts_later and max(piece.last for piece in new.pieces) > max(piece.last for piece in old.pieces)


@dataclass
class _Update:
    """One source's part in the step."""

    job: Job
    options: ReadOptions
    stored: StoredSource
    pending: list[tuple[Path, Input]] = field(default_factory=list)
    known: dict[str, Reading] = field(default_factory=dict)  # by hash: what need not be read again

    def _intact(self, reading: Reading | None) -> bool:
        return reading is None or all((self.job.out / path).exists() for path in reading.paths)

    def scan(self, campaign: Campaign, source: Source) -> None:
        settings = options_digest(self.options)
        attempt, out = digest(settings, reader_version()), self.job.out
        before = {entry.path: entry for entry in self.stored.inputs if entry.state != "replaced"}
        inputs = [entry for entry in self.stored.inputs if entry.state == "replaced"]
        for path in campaign.files(source):
            if _is_result(path, out):
                continue
            try:
                stat = path.stat()
            except OSError:  # a dangling link, or gone since it was listed
                continue
            old = before.pop(label := campaign.label(path), None)
            entry = Input(path=label, size=stat.st_size, mtime_ns=stat.st_mtime_ns, attempt=attempt)
            if old:
                entry.error, entry.reading = old.error, old.reading
            same = old and (old.size, old.mtime_ns, old.attempt) == (entry.size, entry.mtime_ns, attempt)
            if self.job.rebuild or not same or not self._intact(entry.reading):
                self.pending.append((path, entry))
            inputs.append(entry)
        if self.pending and not self.job.rebuild:
            readings = (entry.reading for entry in self.stored.inputs if entry.reading)
            current = (
                reading
                for reading in readings
                if (reading.options, reading.reader) == (settings, reader_version())
            )
            self.known = {reading.sha256: reading for reading in current if self._intact(reading)}
        # A file that is still there, but that the patterns no longer match, was left out on purpose.
        gone = (
            entry for entry in before.values() if entry.reading and not _is_file(campaign.folder / entry.path)
        )
        self.stored.inputs = inputs + [
            entry.model_copy(update={"state": "vanished", "error": None}) for entry in gone
        ]

    def take(self, entry: Input, attempt: Attempt) -> None:
        entry.error = attempt.error
        if attempt.error:
            entry.attempt = "" if attempt.worth_repeating else entry.attempt
            return
        new = self.known.get(attempt.sha256) or Reading(
            sha256=attempt.sha256,
            options=options_digest(self.options),
            reader=reader_version(),
            parts=attempt.parts or [],
        )
        self.stored.series_sets |= attempt.series_sets
        if (old := entry.reading) and (
            _rolled_on(old, new) or (old.pieces and not new.pieces and old.sha256 != new.sha256)
        ):
            self.stored.inputs.append(entry.model_copy(update={"state": "replaced"}))
        entry.reading = new

    def tidy(self) -> None:
        """Forget what was only renamed or compressed, and with --prune what is gone."""
        present = {
            entry.reading.sha256 for entry in self.stored.inputs if entry.state == "present" and entry.reading
        }
        kept = [
            entry
            for entry in self.stored.inputs
            if entry.state == "present"
            or not (self.job.prune or (entry.reading and entry.reading.sha256 in present))
        ]
        self.stored.inputs = sorted(kept, key=lambda entry: (entry.path, entry.state))
        used = {part.series for entry in kept if entry.reading for part in entry.reading.parts}
        self.stored.series_sets = {key: self.stored.series_sets[key] for key in sorted(used)}


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _is_result(path: Path, out: Path) -> bool:
    """A wide pattern must not take the results for raw files."""
    inside = str(path).removeprefix(f"{out}{os.sep}")
    return inside != str(path) and inside.split(os.sep)[0] in (*RESULT_FOLDERS, "manifest.json", "prefect")


def _stored_source(manifest: Manifest, source: Source, job: Job) -> StoredSource:
    stored = manifest.sources.get(source.id)
    if stored and stored.kind != source.kind and stored.parts() and not job.prune:
        raise RadiostatsError(
            f'{job.out} holds {stored.kind} under the id "{source.id}". Give the source another id, '
            f"or drop the "
            "stored records with --prune."
        )
    if not stored or stored.kind != source.kind:
        stored = manifest.sources[source.id] = StoredSource(kind=source.kind)
    return stored


def ingest(job: Job, progress: Progress | None = None) -> None:
    campaign, store = job.load(), job.store
    manifest = load_manifest(store)
    before = manifest.model_dump_json()
    updates = [
        _Update(job, s.read_options(campaign.timezone), _stored_source(manifest, s, job))
        for s in campaign.sources
    ]
    shutil.rmtree(store.cache if job.rebuild else store.cache / SCRATCH, ignore_errors=True)
    if not store.manifest.exists():
        save_manifest(store, manifest)
    for update, source in zip(updates, campaign.sources, strict=True):
        update.scan(campaign, source)
    known = {update.options.id: frozenset(update.known) for update in updates}
    work = [(update, path, entry) for update in updates for path, entry in update.pending]
    calls = [partial(read_file, store, path, e.size, u.options, known[u.options.id]) for u, path, e in work]
    for (update, _, entry), attempt in zip(work, compute(job, "Reading files", calls, progress), strict=True):
        update.take(entry, attempt)
    for update in updates:
        update.tidy()
    if job.prune:
        manifest.sources = {source.id: manifest.sources[source.id] for source in campaign.sources}
    if job.rebuild:
        manifest.published = {}
    if manifest.model_dump_json() != before:
        save_manifest(store, manifest)
