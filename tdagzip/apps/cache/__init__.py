"""Laird and Saul's predictive cache. Only the names here are public: see docs/papers/cache.md."""

from tdagzip.apps.cache.manager import PredictiveCache
from tdagzip.apps.cache.records import Stats

__all__ = ["PredictiveCache", "Stats"]
