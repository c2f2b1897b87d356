"""The jobs that a spec or a store stands for: one, or one for each entry of its lists."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from gofdist.plugins.loading import PluginSources
from gofdist.plugins.naming import with_names
from gofdist.runner.jobs.run import Job, default_location, draft_job, stored_design
from gofdist.runner.jobs.shards import Shard
from gofdist.store import Store
from gofdist.store.collection import Location, enrol, member_location, open_stores, require_room
from gofdist.study.files import SpecSource, spec_with_plugins
from gofdist.study.lists import studies_in
from gofdist.study.validation import load_design


@dataclass(frozen=True)
class Drafts:
    """All have passed every check, and nothing is written yet."""

    location: Location
    jobs: list[Job]
    listed: bool = False

    @classmethod
    def of_spec(
        cls,
        spec: SpecSource,
        location: Location | None,
        replications: int | None,
        plugins: PluginSources,
        shard: Shard | None = None,
    ) -> "Drafts":
        if isinstance(spec, Mapping):
            spec, plugins = with_names(spec, plugins)
        name, sources = studies_in(spec)
        named = (spec_with_plugins(source, plugins) for source in sources)
        designs = [load_design(each, replications, loaded) for each, loaded in named]
        if location is None:
            whole = designs[0].spec.changed(name=name or designs[0].spec.name)
            location = default_location(designs[0].model_copy(update={"spec": whole}))
        if name is None:
            return cls(location, [draft_job(designs[0], location, shard)])
        require_room(location)
        places = (member_location(location, design.spec.name) for design in designs)
        return cls(location, list(map(partial(draft_job, shard=shard), designs, places)), True)

    @classmethod
    def of_store(
        cls, location: Location, plugins: PluginSources, shard: Shard | None = None
    ) -> "Drafts":
        jobs = []
        for store in open_stores(location):
            _, loaded = spec_with_plugins(store.design.spec, plugins)
            jobs.append(draft_job(stored_design(store.location, loaded), store.location, shard))
        return cls(location, jobs)

    def check_disk(self) -> None:
        first, estimates = self.jobs[0], [job.estimate for job in self.jobs]
        sizes = {key: sum(getattr(e, key) for e in estimates) for key in ("disk_bytes", "files")}
        replace(first.estimate, **sizes).check_disk(first.store.location)

    def begin(self) -> list[Job]:
        """Makes all the stores first, so that a run which is cut short can resume them all."""
        self.check_disk()
        if self.listed:
            enrol(self.location, [job.wanted.spec.name for job in self.jobs])
            for job in self.jobs:
                Store.prepare(job.store.location, job.wanted, job.store.block)
        return self.jobs
