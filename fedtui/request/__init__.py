"""A request for credentials, and the rules for it. Nothing here reads a file or calls AWS."""
