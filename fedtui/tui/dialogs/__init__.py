"""Modal screens. They know nothing of what they are asking about."""
