"""The flags, help and examples of each command. `cli/parser.py` puts them together."""
