"""`@frozen` is `@dataclass(frozen=True)`, in a quarter of the time.

That compiles six methods for each class, which for all of ours was a tenth of any start. This compiles only `__init__`.
"""

from dataclasses import FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Value = TypeVar("_Value")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[_Value]) -> type[_Value]:
    cls.__doc__ = cls.__doc__ or cls.__name__  # Or dataclass works one out.
    made: Any = dataclass(eq=False, repr=False)(cls)
    names = {each.name for each in fields(made)}
    shown = [each.name for each in fields(made) if each.repr]
    compared = attrgetter("__class__", *(each.name for each in fields(made) if each.compare))

    def set_once(self: object, name: str, given: object) -> None:
        if name in self.__dict__ or name not in names:
            raise FrozenInstanceError(name)
        self.__dict__[name] = given

    def never_delete(_self: object, name: str) -> None:
        raise FrozenInstanceError(name)

    def show(self: object) -> str:
        return f"{cls.__qualname__}({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    made.__setattr__, made.__delattr__ = set_once, never_delete
    made.__eq__ = lambda self, other: compared(self) == compared(other) if type(other) is cls else NotImplemented
    made.__hash__ = lambda self: hash(compared(self))
    made.__repr__ = vars(cls).get("__repr__", show)
    return cls
