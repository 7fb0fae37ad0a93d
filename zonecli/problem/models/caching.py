"""Keeps what a model builds from an instance, so that it is built once."""

import functools
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from zonecli.problem.instance import Instance

Built = TypeVar("Built")


def once_per_instance(build: Callable[[Instance], Built]) -> Callable[[Instance], Built]:
    """Like `functools.cache`, but a result is kept only for as long as its instance is."""
    kept: WeakKeyDictionary[Instance, Built] = WeakKeyDictionary()

    @functools.wraps(build)
    def built(instance: Instance) -> Built:
        if instance not in kept:
            kept[instance] = build(instance)
        return kept[instance]

    return built
