"""`@frozen` is `@dataclass(frozen=True)`, in a tenth of the time.

That compiles six methods for each class, which for all of ours was a tenth of any start. These are compiled once.
"""

from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, NoReturn, TypeVar, dataclass_transform

_Value = TypeVar("_Value")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[_Value]) -> type[_Value]:
    cls.__doc__ = cls.__doc__ or cls.__name__  # Or dataclass works one out.
    made: Any = dataclass(init=False, eq=False, repr=False)(cls)
    parts = {each.name: each for each in fields(made)}
    defaults = {name: each.default for name, each in parts.items() if each.default is not MISSING}
    factories = {name: each.default_factory for name, each in parts.items() if each.default_factory is not MISSING}
    compared = attrgetter("__class__", *(name for name, each in parts.items() if each.compare))

    def fill(self: object, /, *in_order: object, **named: object) -> None:
        given, state = dict(zip(parts, in_order, strict=False), **named), vars(self)
        state.update(defaults, **given)
        for name, factory in factories.items():
            if name not in given:
                state[name] = factory()
        if state.keys() != parts.keys() or len(given) != len(in_order) + len(named):
            raise TypeError(f"{cls.__name__} takes {', '.join(parts)}")

    def show(self: object) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name, each in parts.items() if each.repr)
        return f"{cls.__qualname__}({', '.join(shown)})"

    made.__init__, made.__setattr__, made.__delattr__ = fill, _refuse, _refuse
    made.__eq__ = lambda self, other: compared(self) == compared(other) if type(other) is cls else NotImplemented
    made.__hash__ = lambda self: hash(compared(self))
    made.__repr__ = vars(cls).get("__repr__", show)
    return cls


def _refuse(_self: object, name: str, *_value: object) -> NoReturn:
    raise FrozenInstanceError(name)
