"""Solomonoff's code with definitions (1962): name the pairs that pay for their own definitions.

Read `code` for what a code is, `weights` for its probability, `gain` for what one more definition
is worth, `climb` for the search, and `predictor` and `forecast` for their use in prediction.
"""
