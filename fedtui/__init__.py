"""Issue temporary AWS credentials with STS GetFederationToken. Every module here is internal."""

__version__ = "0.1.0"
