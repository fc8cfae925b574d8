"""Summaries for the two passes of the minimum cut."""
