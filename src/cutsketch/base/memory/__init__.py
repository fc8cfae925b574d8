"""The threads and the memory that work may use, and estimates of what it will."""
