"""The pixels of PNG and PDF pictures. See docs/format/pictures.md.

The transform: `rows` undoes filters and interlacing, to give a stream of the form in `picture`.
The model: `model` walks a `canvas`, and codes each pixel as `discrete_tone` or `continuous_tone`.
`recipes` says how it learns.
"""
