from hypothesis import given
from hypothesis import strategies as st

from fedtui.policy.evaluate import Decision, evaluate
from fedtui.policy.grammar import read_policy
from fedtui.session.denial_places import DeniedResources, Widening
from tests.support.denials import BUCKET
from tests.support.samples import allow, policy

KEYS = st.lists(st.text("ab/*?$", min_size=1, max_size=6), min_size=1, max_size=40, unique=True)


def places(keys, widening):
    return list(DeniedResources({f"{BUCKET}/{key}": 1 for key in keys}).places(widening))


def test_only_the_folder_with_many_denials_is_widened():
    keys = [*(f"data/2030/{day}/part" for day in range(30)), "data/schema.json", "other/a", "other/b"]
    resources = [place.policy_resource.removeprefix(BUCKET) for place in places(keys, Widening())]
    assert resources == ["/data/2030/*", "/data/schema.json", "/other/a", "/other/b"]


@given(KEYS, st.integers(1, 5), st.booleans())
def test_the_places_cover_each_denial_once_and_the_bucket_only_if_permitted(keys, most_entries, top_folders):
    found = places(keys, Widening(most_entries, top_folders))
    document = read_policy(policy(allow(resource=[place.policy_resource for place in found])))

    def is_allowed(key):
        return evaluate({"": document}, "s3:GetObject", f"{BUCKET}/{key}", {}).decision is Decision.ALLOW

    assert all(map(is_allowed, keys))
    assert sum(place.denials for place in found) == len(keys)
    assert is_allowed("elsewhere") == any(place.is_top_folder for place in found)
    assert top_folders or not is_allowed("elsewhere")
