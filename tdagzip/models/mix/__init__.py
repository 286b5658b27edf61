"""The `mix` model, which is context mixing in the manner of paq and lpaq.

Many contexts each predict the next bit from what has followed them before. A mixer, which is one
neuron, weighs their predictions into one probability for the range coder, and learns whom to trust.

    model.py       the loop over the bytes: start here
    recipe.py      the numbers that make one model: its contexts, selectors, sizes and rates
    facts.py       what contexts are made of: orders, words, columns (and instructions.py for
                   machine code, structure.py for tokens, fields and numbers, words.py for phrases)
    spelling.py    a byte as nibbles, or as its rank among the previous byte's successors
    step.py        one symbol: look up, mix, code, update
    nodes.py       the counters, in a hash table with check bits
    mixer.py       the mixer, its weight sets, and squash
    start.py       what the model may know before its first byte: frozen nodes, and weights
    match.py       the match model, with its counters in state_map.py

The headers are their C twins, which models/kernels/ compiles for each kind of CPU. This file
imports nothing, so that loading a recipe does not load the model.
"""
