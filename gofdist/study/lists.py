"""A spec with a list of nulls, schemes, censoring laws or estimators stands for a study of each."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gofdist.errors import InputError
from gofdist.study.files import SpecSource, locate, read_toml
from gofdist.study.plans import unused_keys
from gofdist.study.spec import Spec, key_spelt, parse_spec

LISTED_KEYS = ("null", "scheme", "censoring", "estimator")
MAX_STUDIES = 100


def studies_in(source: SpecSource) -> tuple[str | None, Sequence[SpecSource]]:
    """The name of them all, if the spec has lists, and each study."""
    if isinstance(source, Spec):
        return None, [source]
    path = None if isinstance(source, Mapping) else locate(os.fspath(source))
    document = source if isinstance(source, Mapping) else read_toml(path or "")
    lists = {
        key: list(itertools.islice(values, MAX_STUDIES + 1))
        for key, values in document.items()
        if key_spelt(key) in LISTED_KEYS and _is_list(values)
    }
    if not lists:
        return None, [source]
    try:
        specs = _each_study(document, lists)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None
    name = specs[0].name if "name" in specs[0].model_fields_set or not path else path.stem[:100]
    keys = [key for key in LISTED_KEYS if key in map(key_spelt, lists)]
    return name, list({(label := _label(s, keys)): s.changed(name=label) for s in specs}.values())


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _each_study(document: Mapping[str, Any], lists: Mapping[str, list[Any]]) -> list[Spec]:
    if empty := [key for key, values in lists.items() if not values]:
        raise InputError(f"{empty[0]} is empty.")
    if math.prod(map(len, lists.values())) > MAX_STUDIES:
        raise InputError(f"the lists in a spec are limited to {MAX_STUDIES} studies in all.")
    choices = (dict(zip(lists, own, strict=True)) for own in itertools.product(*lists.values()))
    specs = [parse_spec({**document, **choice}) for choice in choices]
    if "scheme" not in map(key_spelt, lists):
        return specs
    # A key that some of the schemes take is theirs alone. One that none takes is still refused.
    unused = [unused_keys(spec) for spec in specs]
    spared = (own - set.intersection(*unused) for own in unused)
    return [
        parse_spec(s.model_dump(exclude=own, exclude_unset=True))
        for s, own in zip(specs, spared, strict=True)
    ]


def _label(spec: Spec, keys: Sequence[str]) -> str:
    """Its entries in the lists, as in `gamma(2)+mps`."""
    entries = "+".join(filter(None, (getattr(spec, key) for key in keys)))
    return re.sub(r"\s", "", entries).lower()[:100]
