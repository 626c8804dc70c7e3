"""Session policies: reading, checking, summarising and evaluating them. Pure."""
