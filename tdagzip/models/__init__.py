"""Models: each predicts the next symbol from the ones before it."""
