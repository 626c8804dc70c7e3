"""Issue temporary AWS credentials, narrowed by a session policy. Every module here is internal."""

__version__ = "0.3.0"
