"""Bottom drag and FESOM's eddy schemes on a mesh, one to a file. docs/closures.md explains them.

A vector has its two components along e and e⊥, as in the case's column.
"""
