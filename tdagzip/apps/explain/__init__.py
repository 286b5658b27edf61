"""Where the bits went. See docs/guide/explain.md.

`blocks` reads a file, `shading` and `odd` measure it, and `terminal` and `page` show the result.
`odd` cuts lines into `fields`, reads their `clocks`, and ranks them by `surprise`.
`phrases` and `tree` ask the papers' models. `showing` keeps a file's text from being obeyed.
"""
