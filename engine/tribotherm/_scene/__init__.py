"""The validated, immutable description of a simulation."""
