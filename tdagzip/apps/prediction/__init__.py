"""Uses of a model of events: scoring it, timing the next event, and sampling from it."""
