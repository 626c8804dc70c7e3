"""The format that a file's name suggests."""

from pathlib import PurePath

# The formats that fit each ending of a name. The first is the one to suggest.
_FORMATS_BY_ENDING = {
    ".env": ("dotenv",),
    ".envrc": ("env",),
    ".sh": ("env",),
    ".bash": ("env",),
    ".zsh": ("env",),
    ".fish": ("fish",),
    ".csh": ("tcsh",),
    ".tcsh": ("tcsh",),
    ".ps1": ("powershell",),
    ".bat": ("windows-cmd",),
    ".cmd": ("windows-cmd",),
    ".json": ("json", "process"),
    ".ini": ("ini",),
}


def better_format(path: PurePath, format_name: str) -> str | None:
    """Return the format that the file's name suggests, or None if `format_name` fits the name."""
    fitting = _fitting_formats(path.name.lower())
    if fitting and format_name not in fitting:
        return fitting[0]
    return None


def _fitting_formats(name: str) -> tuple[str, ...]:
    for ending, formats in _FORMATS_BY_ENDING.items():
        if name.endswith(ending):
            return formats
    if name.startswith(".env."):  # Such as .env.local
        return ("dotenv",)
    return ()
