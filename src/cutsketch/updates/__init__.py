"""What a stream is made of: labels and their dictionary, batches, totals, and the pass that takes them."""
