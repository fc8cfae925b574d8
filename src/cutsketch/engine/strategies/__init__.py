"""The ways from a stream to a certificate, and the choice among them."""
