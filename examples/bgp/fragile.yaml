# Fragile (Suchara, Fig. 2.2): router 2 never settles on [2, 3, 0], but a
# transient announcement of it unsettles router 1, and so router 2 again.
version: 1
origin: 0
paths:
  1: [[1, 2, 3, 0], [1, 0]]
  2: [[2, 1, 0], [2, 0], [2, 3, 0]]
  3: [[3, 0]]
