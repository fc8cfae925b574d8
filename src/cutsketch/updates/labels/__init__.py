"""Users' labels: their ids, their text, their order, and the dictionary that numbers them."""
