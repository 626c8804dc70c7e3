"""`@frozen` is held to what `@dataclass(frozen=True)` does."""

from dataclasses import FrozenInstanceError, asdict, dataclass, field, replace
from functools import cached_property

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.frozen import frozen


def define(decorator):
    @decorator
    class Key:
        name: str
        secret: str = field(default="", repr=False)
        seen: list = field(default_factory=list, compare=False)

        @cached_property
        def upper(self):
            return self.name.upper()

    return Key


OURS, PYTHONS = define(frozen), define(dataclass(frozen=True))
ARGUMENTS = st.tuples(st.sampled_from("a'"), st.sampled_from("xy"), st.integers(0, 1))


@given(ARGUMENTS, ARGUMENTS)
def test_it_compares_hashes_prints_and_copies_alike(first, second):
    def observed(kind):
        one, other = kind(*first), kind(*second)
        copy = replace(one, name=other.name)
        return one.upper, one == other, one != other, one == first, len({one, other}), repr(one), asdict(copy)

    assert observed(OURS) == observed(PYTHONS)
    assert OURS(*first) != define(frozen)(*first)


@given(st.lists(st.integers(0, 1), max_size=4), st.sets(st.sampled_from(["name", "secret", "seen", "other"])))
def test_it_takes_and_refuses_the_same_arguments(in_order, named):
    def made(kind):
        try:
            return asdict(kind(*in_order, **{name: name for name in named}))
        except TypeError:
            return None

    assert made(OURS) == made(PYTHONS)
    assert OURS("a").seen is not OURS("a").seen


@pytest.mark.parametrize("name", ["name", "secret", "other"])
def test_it_cannot_be_changed(name):
    key = OURS("a")
    with pytest.raises(FrozenInstanceError):
        setattr(key, name, "b")
    with pytest.raises(FrozenInstanceError):
        delattr(key, name)
    assert key == OURS("a")


def test_a_repr_of_its_own_is_kept():
    @frozen
    class Profile:
        secret: str

        def __repr__(self):
            return "hidden"

    assert repr(Profile("hush")) == "hidden"
