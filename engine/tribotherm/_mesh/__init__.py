"""Meshes: reading, repairing, generating and keeping them."""
