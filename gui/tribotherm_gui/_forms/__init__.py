"""Forms built from the scene's own field descriptions."""
