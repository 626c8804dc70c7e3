"""Keeps a command away from the issuer's keys and from fedtui's files, for exec --isolate."""
