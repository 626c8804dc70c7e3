"""Everything the console can do, with its default key. Bindings, palette, help and the [keys] setting all read this."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Action:
    key: str  # Empty: only in the palette, until the user binds it.
    title: str
    help: str


ANYWHERE = {
    "issue": Action("ctrl+r", "Issue", "Issue credentials, or go to the first error"),
    "send_anyway": Action("", "Send anyway", "Issue in spite of errors, and let AWS judge"),
    "cancel": Action("escape", "Cancel", "Stop waiting for AWS"),
    "templates": Action("ctrl+o", "Templates", "Load, rename or delete a template"),
    "save": Action("ctrl+s", "Save", "Save the request as a template"),
    "new": Action("ctrl+n", "New", "Start an empty request"),
    "can": Action("ctrl+t", "Can it?", "Test an action and a resource, or explain a pasted AccessDenied"),
    "add_statement": Action("f3", "Add statement", "Build a statement from a service, actions and a resource"),
    "variables": Action("f4", "Variables", "Give values to the request's {{variables}}"),
    "define_variables": Action("", "Define variables", "Set each variable's help, default and choices"),
    "fix": Action("f8", "Fix", "Apply the certain fix nearest the cursor"),
    "shrink": Action("f5", "Shrink", "Shorten the policy without changing what it decides"),
    "format_policy": Action("ctrl+f", "Format policy", "Indent the policy"),
    "load_policy": Action("ctrl+l", "Load policy", "Load the policy from a file"),
    "edit_policy": Action("ctrl+g", "Open in $EDITOR", "Open the policy in your own editor"),
    "role": Action("f12", "Role", "Name a role to assume, or go to that field"),
    "role_options": Action("", "Role options", "Set the role's external id, source identity and MFA device"),
    "minimum_size": Action("", "Minimum token size", "Pad the token, to test what consumes it"),
    "copy_stanza": Action("", "Copy self-renewing profile", "Copy a credential_process stanza for this template"),
    "switch_issuer": Action("f9", "Issuer", "Choose another profile, or the region"),
    "issued": Action("f2", "Issued", "See what is live, copy it again or revoke it"),
    "revoke": Action("", "Revoke", "End the tokens of one name or of all, or lift a block"),
    "theme": Action("", "Theme", "Try another colour theme"),
    "help": Action("f1", "Help", "Help for the focused pane"),
    "palette": Action("ctrl+p", "Commands", "Find any command by name"),
    "quit": Action("ctrl+q", "Quit", "Leave fedtui"),
}

IN_CREDENTIALS = {
    "copy": Action("c", "Copy", "Copy the credentials in the chosen format"),
    "choose_format": Action("f", "Choose format", "Choose the format for copying and exporting"),
    "export": Action("e", "Export", "Write the credentials to a file or an AWS profile"),
    "reveal": Action("r", "Reveal", "Show or mask the secret and the token"),
    "shell": Action("s", "Shell", "Open a shell that holds the credentials"),
    "sign_in": Action("l", "Sign in", "Make a sign-in link for the AWS web console"),
    "copy_key_id": Action("a", "Copy access key", "Copy the access key id alone"),
    "copy_secret": Action("k", "Copy secret", "Copy the secret key alone"),
    "copy_token": Action("t", "Copy token", "Copy the session token alone"),
    "reissue": Action("i", "Issue again", "Issue the same request again"),
}

# Actions whose default keys came after a release. A stored config may have given that key to another.
YIELDING = ("role",)

ACTIONS = {**ANYWHERE, **IN_CREDENTIALS}
