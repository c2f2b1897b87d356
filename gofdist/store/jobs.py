"""What each job says of itself, and requests to stop one. Both pass through the store alone."""

from contextlib import suppress
from typing import Literal

from pydantic import BaseModel, ValidationError

from gofdist.store.chunks import Writer
from gofdist.store.locations import objects_at
from gofdist.store.objects import Objects, OutageError, StorageError
from gofdist.store.transfers import each

_JOBS = "ledger/jobs"


class JobRecord(BaseModel):
    """Only a report: which values exist is the ledger's to say."""

    id: str
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    error: str | None = None
    shard: str | None = None
    scheduler: str | None = None
    machine: str = ""
    pid: int = 0
    started: float = 0.0
    updated: float = 0.0
    workers: int = 0
    replications: int = 0
    total_replications: int = 0
    rate: float | None = None
    seconds_left: float | None = None
    moved: float | None = None
    """When it last finished a task, or else began."""
    waiting: str | None = None
    set_aside: str | None = None
    """The workers that it does not use, and why."""


def announce_job(objects: Objects, record: JobRecord) -> None:
    """Stores a record for a job that may not have been able to report yet."""
    objects.put_new(f"{_JOBS}/{record.id}.json", record.model_dump_json().encode())


def report_job(writer: Writer, record: JobRecord) -> bool:
    """Stores the record, and says whether the job has been asked to stop."""
    writer.check_identity()
    objects = objects_at(writer.location)
    key, content = f"{_JOBS}/{record.id}.json", record.model_dump_json().encode()
    try:
        objects.put(key, content)
    except StorageError as error:
        if record.state != "failed" or isinstance(error, OutageError):
            raise
        objects.delete(key)  # on a full disk, this makes room to say so
        objects.put(key, content)
    return objects.get(f"{_JOBS}/{record.id}.cancel") is not None


def read_jobs(location: str) -> list[JobRecord]:
    """Oldest first."""
    records, objects = [], objects_at(location)
    names = [name for name in objects.names(_JOBS) if name.endswith(".json")]
    contents = each(location, objects.get, (f"{_JOBS}/{name}" for name in names))
    for name, content in zip(names, contents, strict=True):
        with suppress(ValidationError):
            records.append(JobRecord.model_validate_json(content or b""))
            records[-1].id = name.removesuffix(".json")  # it becomes part of a key
    return sorted(records, key=lambda record: record.started)


def request_cancel(objects: Objects, job: str) -> None:
    objects.put(f"{_JOBS}/{job}.cancel", b"")


def cancel_requests(objects: Objects) -> set[str]:
    return {n.removesuffix(".cancel") for n in objects.names(_JOBS) if n.endswith(".cancel")}
