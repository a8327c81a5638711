"""How the strain follows from the motion."""
