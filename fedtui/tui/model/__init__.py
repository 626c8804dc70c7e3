"""The console's state. It imports no widget, and only its own methods change it."""
