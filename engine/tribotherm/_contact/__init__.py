"""Contact: searches that find the points where it can happen, and the laws that act there."""
