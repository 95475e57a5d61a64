# Ambiguous: each router would rather go through the other.
version: 1
origin: 0
paths:
  1: [[1, 2, 0], [1, 0]]
  2: [[2, 1, 0], [2, 0]]
