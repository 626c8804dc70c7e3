"""The dialogs. Flows give them their texts and checks."""
