"""A graph that changes one edge at a time, and knows after each change whether an answer has moved."""
