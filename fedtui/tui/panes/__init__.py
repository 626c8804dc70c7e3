"""The parts of the request screen. Each gets values and posts messages."""
