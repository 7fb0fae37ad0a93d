"""What makes two runs the same run, from release to release."""

from typing import Any

from zonecli.formats.upgrades import FIRST_DEFAULTS
from zonecli.problem.distances import twin_groups
from zonecli.problem.instance import Instance
from zonecli.solving.settings import Settings


def effective_ties(instance: Instance, settings: Settings) -> str:
    """The tie rule by its plainest name: `auto` is `free` unless zones are chosen and stations share a spot."""
    if settings.ties != "auto":
        return settings.ties
    has_twins = settings.chooses_zones and twin_groups(instance.lat, instance.lon, instance.distance)
    return "auto" if has_twins else "free"


def distinguishing_settings(instance: Instance, settings: Settings) -> dict[str, Any]:
    """The settings that the method uses and that differ from the defaults of the *first* release.

    A new setting, left at its default, then orphans no stored run. And where a default has changed, a run made
    under the old one cannot pass for a run made under the new.
    """
    chosen = settings.model_dump(mode="json", exclude_defaults=True, exclude=settings.ignored)
    _set(chosen, "ties", effective_ties(instance, settings))
    if "bd" not in settings.ignored:
        _set(chosen.setdefault("bd", {}), "zoning_cuts", settings.bd.zoning_cuts)
    if "paper" not in settings.ignored:
        branches = settings.paper.branches_on_generators
        _set(chosen.setdefault("paper", {}), "generators_first", branches)
    return {name: value for name, value in chosen.items() if value != {}}


def _set(chosen: dict[str, Any], name: str, value: Any) -> None:
    chosen.pop(name, None)
    if value != FIRST_DEFAULTS[name]:
        chosen[name] = value
