"""What the console and the command line both call."""
