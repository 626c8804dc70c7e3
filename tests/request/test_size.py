from dataclasses import replace

from fedtui.request.fields import Request, Tag
from fedtui.request.size import Calibration, calibrate, measure, percent
from tests.support.samples import POLICY


def request_of(row):
    tags = tuple(Tag(*tag) for tag in row["tags"])
    return Request(row["name"] or "", "", row["policy"] or "", (), tags, str(row["minimum_session_token_size"] or ""))


def test_the_estimate_is_within_a_point_on_five_published_responses_and_four_low_on_two(data):
    rows = [row for row in data("token_sizes") if row["operation"] == "AssumeRole" and row["complete"]]
    misses = [
        measure(replace(request_of(row), role="a role")).percent - (row["utilization"] or percent(row["token_size"]))
        for row in rows
    ]
    assert sorted(abs(miss) <= 1 for miss in misses) == [False] * 2 + [True] * 5
    assert all(-4 <= miss <= 1 for miss in misses)


def test_it_agrees_with_the_published_federation_padded_and_rejected_rows(data):
    rows = {row["id"]: row for row in data("token_sizes")}
    assert measure(Request("u" * 32)).percent == rows["federation-name-bound-a"]["utilization"]
    assert measure(Request("uu")).percent == rows["federation-name-bound-b"]["utilization"]
    for row in rows.values():
        size = measure(request_of(row))
        assert (size.token_bytes > 4096) == row["rejected"]
        assert not row["minimum_session_token_size"] or size.token_bytes == row["token_size"]


def test_it_says_what_takes_the_space():
    size = measure(Request("audit", policy=POLICY, tags=tuple(Tag(f"k{n}", "v" * 200) for n in range(5))))
    assert [name for name, _ in size.parts] == ["tags", "empty token", "policy"]


def test_calibration_follows_the_median_miss_and_ignores_padded_tokens():
    request = Request("audit", policy=POLICY)
    plain = measure(request).token_bytes
    learned = calibrate(
        [
            (request, plain + 200),
            (request, plain + 200),
            (request, plain + 900),
            (replace(request, minimum_size="4096"), 4096),
        ]
    )
    assert learned == Calibration(200, 3)
    assert measure(request, learned).token_bytes == plain + 200
