"""What was issued, and what ends it. Pure."""
