"""The viewport and the timeline."""
