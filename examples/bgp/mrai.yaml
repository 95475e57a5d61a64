# Fragile (Suchara, Fig. 2.4b): it settles if news travels at once, but not if
# an MRAI timer at router 2 leaves its neighbours with old routes.
version: 1
origin: 0
paths:
  1: [[1, 2, 3, 0], [1, 0]]
  2: [[2, 1, 0], [2, 4, 0], [2, 3, 0]]
  3: [[3, 2, 4, 0], [3, 0]]
  4: [[4, 2, 1, 0], [4, 0]]
