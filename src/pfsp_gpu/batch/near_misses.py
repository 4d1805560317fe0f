"""Why the runs in a journal do not count for a command that seems to ask for them."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from pfsp_gpu.batch.experiment import Experiment
from pfsp_gpu.batch.journal import Key, Record

_Differences = tuple[str, ...]


class NearMisses:
    """Stored runs that belong to none of a command's experiments."""

    def __init__(self) -> None:
        self._settings: dict[Key, Mapping[str, Any]] = {}
        self._seeds: dict[Key, set[int]] = defaultdict(set)
        self._keys: dict[str, set[Key]] = defaultdict(set)  # by a shop's name, and by its numbers

    def add(self, key: Key, record: Record) -> None:
        self._settings[key] = record["settings"]
        self._seeds[key].add(record["runs"][0]["seed"])
        for known_as in (record["instance"], record["fingerprint"]):
            self._keys[known_as].add(key)

    def differences(self, progress: Iterable[tuple[Experiment, Container[int]]]) -> _Differences:
        """What most often parts a run that is still to do from the stored run most like it.

        Each experiment comes with the seeds that are done.
        """
        found: Counter[_Differences] = Counter()
        for experiment, done in progress:
            keys = self._keys[experiment.shop.name] | self._keys[experiment.shop.fingerprint]
            alike = [
                tuple(self._compare(key, experiment))
                for key in sorted(keys)
                if any(seed in experiment.seeds and seed not in done for seed in self._seeds[key])
            ]
            if alike:
                found[min(alike, key=len)] += 1
        return max(found, key=found.__getitem__, default=())

    def _compare(self, key: Key, experiment: Experiment) -> Iterator[str]:
        if key[0] != experiment.shop.fingerprint:
            yield "the shop's numbers, dates or rules"
        stored, wanted = _options(self._settings[key]), _options(experiment.settings)
        for option in stored | wanted:
            then, now = stored.get(option, "not given"), wanted.get(option, "not given")
            if then != now:
                yield option if option == "--start" else f"{option} ({then} there, {now} now)"


def _options(settings: Mapping[str, Any]) -> dict[str, str]:
    """Settings under their names on the command line."""
    options = {f"--{name.replace('_', '-')}": value for name, value in settings.items()}
    options |= {f"--param {name}": value for name, value in options.pop("--params", {}).items()}
    return {
        option: str(list(value) if isinstance(value, tuple) else value).removesuffix(".0")
        for option, value in options.items()
    }
