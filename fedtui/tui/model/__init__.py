"""All that the console knows. It imports no widget, and only its own methods change it."""
