"""Text with an edge on each line."""
