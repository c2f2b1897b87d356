"""The TOML file that describes a cluster."""

import datetime
import ipaddress
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from dask.system import CPU_COUNT
from dask.utils import parse_bytes
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool

from gofdist.errors import InputError
from gofdist.study.files import read_toml
from gofdist.study.spec import parse_keys

LOOPBACK = "127.0.0.1"
MAX_LOCAL_WORKERS = 1024
_BATCH_KEYS = (
    *("cores", "memory", "walltime", "queue", "account", "directives", "prologue"),
    *("python", "interface", "log_directory"),
)
_PATH_KEYS = ("scheduler_file", "tls", "log_directory")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _seconds(value: Any) -> int:
    """Batch systems disagree on what 04:00 or a bare number means, so those are refused."""
    text = value.isoformat() if isinstance(value, datetime.time) else str(value).strip().lower()
    if clock := re.fullmatch(r"(?:(\d{1,3})-)?(\d{1,4}):([0-5]\d):([0-5]\d)", text):
        parts = zip(clock.groups(0), (86_400, 3600, 60, 1), strict=True)
        return sum(int(part) * size for part, size in parts)
    if span := re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?(m|min|minutes?|h|hours?|d|days?)", text):
        return round(float(span[1]) * {"m": 60, "h": 3600, "d": 86_400}[span[2][0]])
    raise ValueError('should be "HH:MM:SS", or like "90m", "4h" or "2d"')


def _bytes(value: Any) -> int:
    size = re.fullmatch(r"\d{1,9}(\.\d+)? ?[KMGT](I?B)?", str(value).strip().upper())
    if size is None:
        raise ValueError('should have a unit, like "16 GB"')
    return int(parse_bytes(size[0]))


def _count(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a whole number")
    return value


def _word(value: Any) -> Any:
    word = str(value).strip()
    if isinstance(value, bool) or not re.fullmatch(r"[\w.,:@/+-]{1,255}", word, re.ASCII):
        raise ValueError("should be one word, of letters, digits and . , : @ / + - _")
    return word


def _line(value: Any) -> Any:
    if not isinstance(value, str) or not value.strip() or re.search(r"[\x00-\x08\n-\x1f]", value):
        raise ValueError("should be one line of text")
    return value.strip()


_Count = Annotated[int, BeforeValidator(_count), Field(ge=0, le=100_000)]
_Port = Annotated[int, BeforeValidator(_count), Field(ge=0, le=65_535)]
_Word = Annotated[str, BeforeValidator(_word)]
_Line = Annotated[str, BeforeValidator(_line)]
_Lines = Annotated[
    tuple[_Line, ...],
    BeforeValidator(lambda v: v.strip().splitlines() if isinstance(v, str) else v),
]


class ClusterFile(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Annotated[
        Literal["local", "slurm", "pbs", "sge", "lsf"],
        BeforeValidator(lambda kind: str(kind).strip().lower()),
    ] = "local"
    workers: _Count | None = None
    min_workers: _Count = 0
    max_workers: _Count | None = None
    host: _Word = LOOPBACK
    port: _Port | None = None
    scheduler_file: _Line | None = None
    tls: _Line | None = None
    dashboard: StrictBool = False
    dashboard_port: _Port = 8787
    cores: Annotated[int, BeforeValidator(_count), Field(ge=1, le=MAX_LOCAL_WORKERS)] = 1
    memory: Annotated[int, BeforeValidator(_bytes)] | None = None
    walltime: Annotated[int, BeforeValidator(_seconds)] = 3600
    queue: _Word | None = None
    account: _Word | None = None
    directives: _Lines = ()
    prologue: _Lines = ()
    python: _Line | None = None
    interface: _Word | None = None
    log_directory: _Line | None = None

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Paths in the file are taken from the file's own folder."""
        path = Path(path).expanduser()
        document = read_toml(path)
        try:
            file = cls.of(document)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        given = {key: getattr(file, key) for key in _PATH_KEYS if getattr(file, key)}
        folder = path.absolute().parent
        return file.model_copy(
            update={key: str(folder / os.path.expanduser(p)) for key, p in given.items()}  # noqa: PTH111
        )

    @classmethod
    def of(cls, document: dict[str, Any]) -> Self:
        file = parse_keys(cls, document)
        file._check()
        return file

    def overridden(self, **options: str | bool | None) -> Self:
        """With those of a command's options that were given."""
        return self.model_copy(update={k: v for k, v in options.items() if v is not None})

    def __str__(self) -> str:
        fewest, most = self.limits
        count = f"{fewest:,} to {most:,}" if fewest < most else f"{most:,}"
        return f"a {self.kind} cluster of {count} {'worker' if most == 1 else 'workers'}"

    @property
    def limits(self) -> tuple[int, int]:
        """The fewest workers and the most."""
        if self.max_workers is not None:
            return self.min_workers, self.max_workers
        fixed = CPU_COUNT if self.workers is None else self.workers
        return fixed, fixed

    @property
    def on_loopback(self) -> bool:
        """By spelling alone: what a name resolves to can change."""
        return is_loopback(self.host)

    def check_exposure(self, insecure: bool) -> None:
        if not (self.on_loopback or self.tls or insecure):
            raise InputError(
                f"whoever reaches a scheduler on {self.host} can run code as you. Make "
                "certificates with `gofdist certificates DIR` and name them with tls in the file "
                "or --tls; or, on a network that you trust, pass --insecure."
            )

    def _check(self) -> None:
        given = self.model_fields_set
        if "workers" in given and given & {"min_workers", "max_workers"}:
            raise InputError(
                "give workers for a fixed cluster, or max_workers for an adaptive one."
            )
        if given & {"min_workers", "max_workers"} and (self.max_workers or 0) < max(
            1, self.min_workers
        ):
            raise InputError("max_workers should be given, and be at least 1 and min_workers.")
        if not re.fullmatch(r"[\w.-]+|[0-9a-fA-F.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*", self.host):
            raise InputError("host is a name or an IP address; the port has a key of its own.")
        if self.kind == "local":
            if unused := [key for key in _BATCH_KEYS if key in given]:
                raise InputError(f'{unused[0]} is for a batch system: set kind, such as "slurm".')
            if self.limits[1] > MAX_LOCAL_WORKERS:
                raise InputError(f"a local cluster is limited to {MAX_LOCAL_WORKERS:,} workers.")
            return
        if self.workers is None and self.max_workers is None:
            raise InputError(f"a {self.kind} cluster needs workers, or max_workers.")
        if self.limits[1] < self.cores:
            raise InputError(
                f"each batch job starts {self.cores} workers, one a core: allow as many."
            )
        if self.walltime < 60:
            raise InputError("walltime should be at least a minute.")
        if self.interface and self.on_loopback:
            raise InputError("interface needs a host that the workers can reach through it.")
