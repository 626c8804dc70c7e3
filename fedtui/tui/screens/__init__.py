"""The two full screens. Each shows the model."""
