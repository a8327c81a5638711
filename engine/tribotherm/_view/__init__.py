"""Drawing scenes and results with pyvista, for the window and for exported pictures alike."""
