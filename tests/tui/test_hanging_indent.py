import pytest
from hypothesis import given
from hypothesis import strategies as st
from textual.content import Content

from fedtui.tui.hanging_indent import wrap
from tests.support.console import console
from tests.support.samples import allow, policy

TABLE = "arn:aws:dynamodb:eu-west-1:123456789012:table/customer-orders"


def lines(text, width):
    return [line.plain for line in wrap(Content(text), width)]


def test_a_long_arn_breaks_after_a_colon_or_a_slash():
    assert lines(TABLE, 30) == ["arn:aws:dynamodb:eu-west-1:", "123456789012:table/", "customer-orders"]


def test_a_word_that_fits_on_a_line_is_not_broken():
    assert lines("it allows s3:GetObject\n\nonly", 16) == ["it allows", "s3:GetObject", "", "only"]


@pytest.mark.parametrize("resource", [TABLE, "reports/audit/*", "reports/audit/", "a" * 24])
def test_a_comma_is_never_alone_on_a_line(resource):
    assert [width for width in range(4, 70) if "," in lines(f"{resource}, {resource}, x", width)] == []


@given(st.text("ab1/:*,-. 部\n"), st.integers(2, 12))
def test_every_line_fits_and_no_text_is_lost(text, width):
    wrapped = wrap(Content(text), width)
    assert all(line.cell_length <= width for line in wrapped)
    assert "".join(line.plain for line in wrapped).replace(" ", "") == "".join(text.split())


async def test_the_grants_pane_wraps_its_resources_that_way(aws):
    async with console("--policy", policy(allow("dynamodb:Query", [TABLE, f"{TABLE}/index/*"]))) as user:
        await user.sees("123456789012:  ", "  table/customer-orders,")
