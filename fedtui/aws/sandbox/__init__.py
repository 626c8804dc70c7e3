"""An emulated AWS on loopback."""
