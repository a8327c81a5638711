"""The Tribotherm window. Start it with `tribotherm-gui`; it has no Python interface."""
