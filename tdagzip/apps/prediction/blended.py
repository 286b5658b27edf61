"""The TDAG's settings that predict events best. docs/guide/predict.md has the figures."""

from tdagzip import TDAG

THETA = 0  # A blend makes good use of a context that has come only once.
MAX_HEIGHT = 8  # Every node grows, and deeper ones would fill the tree sooner for no gain.


def blended_tdag() -> TDAG[str]:
    """A new TDAG that predicts from all the nodes on its state."""
    return TDAG(blend=True, theta=THETA, max_height=MAX_HEIGHT)
