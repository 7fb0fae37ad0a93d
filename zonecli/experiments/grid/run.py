"""One run of a grid, before it is carried out."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from functools import cached_property

from zonecli.experiments.grid.own_code import OwnCode
from zonecli.experiments.nested import Scalar
from zonecli.problem.instance import Instance
from zonecli.solving.identity import distinguishing_settings
from zonecli.solving.settings import Settings

# A method is stopped from within at its time limit. Only one that ignores this by so much is ended from without.
OVERRUN_SHARE, OVERRUN_SECONDS = 0.2, 10.0
KEY_LENGTH = 20


@dataclass(frozen=True, eq=False)
class Run:
    """An instance and the settings to solve it with.

    Attributes:
        label: What the tables call its method.
        sweep: Its value for each swept key.
        own_code: The source of the method, if that is the user's.
        cannot_run: Why it will be skipped.
    """

    instance: Instance
    label: str
    settings: Settings
    sweep: dict[str, Scalar] = field(default_factory=dict)
    own_code: OwnCode | None = None
    cannot_run: str | None = None

    @cached_property
    def key(self) -> str:
        """The same for the same problem and settings, whatever the names and the settings of other methods."""
        settings = self.settings
        parts = [self.instance.hash, settings.method, settings.time_limit]
        parts.append(distinguishing_settings(self.instance, settings))
        if self.own_code:
            parts.append(self.own_code.digest)
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:KEY_LENGTH]

    @property
    def deadline_seconds(self) -> float:
        """When its process is ended."""
        return self.settings.time_limit * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS

    def with_default_threads(self, threads: int) -> "Run":
        """The run on this many threads, unless its settings name a number."""
        return replace(self, settings=self.settings.model_copy(update={"threads": self.settings.threads or threads}))
