# Fragile (after Suchara, 2.4.2): it settles if news travels at once, but not if
# MRAI timers leave the neighbours of router 2 with old routes.
version: 1
origin: 0
paths:
  1: [[1, 2, 3, 0], [1, 0]]
  2: [[2, 1, 0], [2, 4, 0], [2, 3, 0]]
  3: [[3, 2, 4, 0], [3, 0]]
  4: [[4, 2, 1, 0], [4, 0]]
