"""What is asked of STS, and the rules for it. Pure."""
