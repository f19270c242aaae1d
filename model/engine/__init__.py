"""A small compiler, which turns a scheme's formulas into sparse gathers, and the numba kernel that runs them.

Read it in this order: `fields` traces the formulas, `factoring` simplifies them, `schedule` orders their columns,
`bytecode` writes that order as instructions, and `kernel` interprets those. `program` ties these five together.
"""
