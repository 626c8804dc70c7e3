"""The console's actions. The key bindings, the palette, the help and the [keys] setting all use them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Action:
    """Something that the user can do in the console."""

    key: str  # If empty, the action is only in the palette until the user binds a key to it.
    title: str
    help: str


# The actions whose keys work in every pane of the request screen, in the order of the help.
ANYWHERE = {
    "issue": Action("ctrl+r", "Issue", "Issue credentials, or go to the first error"),
    "add_statement": Action("f3", "Allow access", "Choose a resource, and tick what the holder may do with it"),
    "remove_access": Action("", "Remove access", "Choose one of the policy's tasks, and take it out"),
    "grants": Action("f6", "Grants", "See what the request allows, or go back from there"),
    "can": Action("ctrl+t", "Can it?", "Test if an action is allowed, or explain an AccessDenied error"),
    "issued": Action("f2", "Issued", "List the issued tokens, to copy, reuse or revoke them"),
    "send_anyway": Action("", "Send anyway", "Send to AWS even if there are errors"),
    "cancel": Action("escape", "Cancel", "Stop waiting for AWS"),
    "templates": Action("ctrl+o", "Templates", "Load, rename or delete a template"),
    "save": Action("ctrl+s", "Save", "Save the request as a template"),
    "new": Action("ctrl+n", "New", "Start a new, empty request"),
    "variables": Action("f4", "Variables", "Enter values for the {{variables}}"),
    "define_variables": Action("", "Define variables", "Set each variable's help text, default value and choices"),
    "fix": Action("f8", "Fix", "Fix the nearest finding automatically"),
    "shrink": Action("f5", "Shrink", "Make a shorter, equivalent policy"),
    "format_policy": Action("ctrl+f", "Format policy", "Indent the policy's JSON"),
    "load_policy": Action("ctrl+l", "Load policy", "Load the policy from a file"),
    "edit_policy": Action("ctrl+g", "Open in $EDITOR", "Open the policy in your own editor"),
    "role": Action("f12", "Role", "Enter the ARN of a role to assume"),
    "role_options": Action("", "Role options", "Set the role's external id, source identity and MFA device"),
    "minimum_size": Action("", "Minimum token size", "Make the token larger, to test the programs that use it"),
    "copy_stanza": Action(
        "", "Self-renewing profile", "Copy an AWS profile that gets new credentials from this template when needed"
    ),
    "switch_issuer": Action("f9", "Issuer", "Choose the AWS profile and region, or enter or leave the sandbox"),
    "revoke": Action("", "Revoke", "End the tokens of one name, or of all names"),
    "unblock": Action("", "Unblock", "Remove a revocation, so that its tokens work again"),
    "theme": Action("", "Theme", "Try another colour theme"),
    "help": Action("f1", "Help", "Show help for the current pane"),
    "palette": Action("ctrl+p", "Commands", "Find any command by name"),
    "quit": Action("ctrl+q", "Quit", "Close fedtui"),
}

# The actions whose keys work while the Credentials pane has the focus.
IN_CREDENTIALS = {
    "copy": Action("c", "Copy", "Copy the credentials in the chosen format"),
    "copy_message": Action("m", "Copy message", "Copy the credentials with instructions for another person"),
    "choose_format": Action("f", "Choose format", "Choose the format for copying and exporting"),
    "export": Action("e", "Export", "Write the credentials to a file or an AWS profile"),
    "reveal": Action("r", "Reveal", "Show or hide the secret key and the session token"),
    "shell": Action("s", "Shell", "Open a shell that uses the credentials"),
    "sign_in": Action("l", "Sign in", "Create a sign-in link for the AWS web console"),
    "copy_key_id": Action("a", "Copy access key", "Copy only the access key id"),
    "copy_secret": Action("k", "Copy secret", "Copy only the secret key"),
    "copy_token": Action("t", "Copy token", "Copy only the session token"),
    "reissue": Action("i", "Issue again", "Issue new credentials for the same request"),
}

# Actions that got their default key after the first release. If a user's config binds that key
# to another action, the config wins.
YIELDING = ("role", "copy_message", "grants")

ACTIONS = {**ANYWHERE, **IN_CREDENTIALS}
