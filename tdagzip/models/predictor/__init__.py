"""A predictor of events that learns how to blend its contexts. See docs/guide/predictor.md."""
