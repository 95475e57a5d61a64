# Safe: router 3 has one path, and the others settle after it in turn.
version: 1
origin: 0
paths:
  1: [[1, 3, 0], [1, 0]]
  2: [[2, 1, 0], [2, 0]]
  3: [[3, 0]]
  4: [[4, 2, 0], [4, 3, 0]]
