"""Drawing scenes and results with VTK, for the window and for exported pictures alike."""
