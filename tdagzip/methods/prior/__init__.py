"""Priors: a `mix` model that has read some samples before it meets a record.

training.py chooses the samples and the recipe. stored.py lays them out as a file, in which each
sample is coded by the model that has read those before it. So decoding the file rebuilds the model
(learner.py), and primed.py lends that model to one record after another.
"""
