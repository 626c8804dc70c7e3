"""Put groups of denials, and the suggestions that would fix them, into words."""

from fedtui.session.denial_groups import DenialGroup
from fedtui.session.denial_places import Place
from fedtui.session.suggestion import SuggestedStatement, Suggestion
from fedtui.text import counted


def bucket_of(resource: str) -> str:
    """Return the name of the bucket in a bucket's ARN."""
    return resource.partition(":s3:::")[2]


def listing_advice(group: DenialGroup) -> list[str]:
    """Return how to allow a denied listing, for which the user must name the folder."""
    if not group.diagnosis.needs_folder:
        return []
    address = f"s3://{bucket_of(next(iter(group.resources)))}/FOLDER/"
    return [f"To allow listing one folder, put its name in: --allow list {address}"]


def wider_notes(statement: SuggestedStatement) -> list[str]:
    """Return a sentence for each place where a statement covers more than was denied."""
    return [wider_note(place) for place in statement.wider_places]


def wider_note(place: Place) -> str:
    """Return the sentence that says how much a folder or a wildcard covers."""
    if not place.is_folder:
        return f"The error names no single resource, so this covers every resource that matches {place.arn}"
    if ":log-stream:" in place.arn and ":logs:" in place.arn:
        extent = f"every log stream that starts with {place.arn}"
    elif place.is_top_folder:
        extent = f"every object in the whole bucket, {place.arn}"
    else:
        extent = f"everything in the folder {place.arn}"
    return f"This covers more than was denied: {extent}"


def size_note(suggestion: Suggestion) -> str:
    """Return what to do about statements that do not fit, or "" if they fit."""
    if suggestion.fits:
        return ""
    if suggestion.statements:
        return "The session policy has no room for this. To make the policy shorter, try fedtui shrink."
    return (
        f"Statements for {counted(suggestion.denials, 'denial')} would not fit in a session policy. "
        "Write a wildcard of your own, or use a managed policy. "
        "To see a statement for each denial, run fedtui why with --json."
    )
