"""Ways for credentials to leave fedtui."""
