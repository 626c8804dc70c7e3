"""The least Textual app. Given an argument, it also makes a boto3 client."""

import sys

from textual.app import App, ComposeResult
from textual.widgets import Label

if sys.argv[1:]:
    import boto3

    client = boto3.client("sts")


class OneLabel(App[None]):
    def compose(self) -> ComposeResult:
        yield Label("Hello")


OneLabel().run()
