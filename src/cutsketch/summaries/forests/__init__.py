"""Summaries of input that only inserts: spanning forests."""
