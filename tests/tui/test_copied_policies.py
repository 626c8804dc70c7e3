"""Policies that were copied from elsewhere, in the console."""

from tests.support.console import console
from tests.support.samples import write


async def test_loading_names_an_arn_and_a_file_of_yaml(aws, home):
    write(home / "p.yaml", "Statement:\n  - Effect: Allow\n")
    async with console() as user:
        await user.press("ctrl+l")
        await user.fill("Load a policy", "arn:aws:iam::aws:policy/ReadOnlyAccess")
        await user.sees("ARN of a managed policy")
        await user.press("ctrl+u")
        await user.fill("Load a policy", "p.yaml")
        await user.back()
        await user.sees("This is YAML")
