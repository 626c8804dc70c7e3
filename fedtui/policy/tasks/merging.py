"""Making fewer statements out of permissions, without allowing anything more."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product

from fedtui.policy.tasks.permission import Permission, can_apply

# It returns one permission that allows exactly what the two do, or None if it knows of none.
_Merge = Callable[[Permission, Permission], Permission | None]


def merge_alike(permissions: Iterable[Permission]) -> list[Permission]:
    """Merge permissions that differ only in their actions, their resources or their condition's values."""
    merged = list(permissions)
    for merge in (_merge_condition_values, _merge_actions, _merge_resources):
        merged = _merge_pairs(merged, merge)
    return merged


def merge_across_services(permissions: Iterable[Permission]) -> list[Permission]:
    """Do as `merge_alike` does, and then also put unrelated resources, such as a queue and a table, together.

    The result allows the same calls. It is shorter, but harder to read.
    """
    return _merge_pairs(merge_alike(permissions), _merge_unrelated)


def _merge_pairs(permissions: list[Permission], merge: _Merge) -> list[Permission]:
    """Merge each permission into the first earlier one that it can be merged with."""
    result: list[Permission] = []
    for permission in permissions:
        for index, earlier in enumerate(result):
            merged = merge(earlier, permission)
            if merged:
                result[index] = merged
                break
        else:
            result.append(permission)
    return result


def _merge_condition_values(first: Permission, second: Permission) -> Permission | None:
    if first.condition is None or second.condition is None:
        return None
    same_test = (first.condition.operator, first.condition.key) == (second.condition.operator, second.condition.key)
    if same_test and set(first.actions) == set(second.actions) and set(first.resources) == set(second.resources):
        values = _union(first.condition.values, second.condition.values)
        return replace(first, condition=replace(first.condition, values=values))
    return None


def _merge_actions(first: Permission, second: Permission) -> Permission | None:
    if first.condition == second.condition and set(first.resources) == set(second.resources):
        return replace(first, actions=_union(first.actions, second.actions))
    return None


def _merge_resources(first: Permission, second: Permission) -> Permission | None:
    if first.condition == second.condition and set(first.actions) == set(second.actions):
        return replace(first, resources=_union(first.resources, second.resources))
    return None


def _merge_unrelated(first: Permission, second: Permission) -> Permission | None:
    """Merge them if that adds only pairs that mean nothing, such as a queue's action on a table."""
    if first.condition or second.condition:
        return None
    existing_pairs = {*product(first.actions, first.resources), *product(second.actions, second.resources)}
    merged = Permission(_union(first.actions, second.actions), _union(first.resources, second.resources))
    for action, resource in product(merged.actions, merged.resources):
        if (action, resource) not in existing_pairs and can_apply(action, resource):
            return None
    return merged


def _union(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(first + second))
