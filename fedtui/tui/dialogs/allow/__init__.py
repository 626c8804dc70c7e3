"""The two dialogs for allowing access: first choose a resource, and then tick its tasks."""
