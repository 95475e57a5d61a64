# Fragile (Suchara, Fig. 2.3b): while flap damping suppresses the routes from
# router 2, router 3 announces [3, 0], which makes router 2 flap again.
version: 1
origin: 0
paths:
  1: [[1, 3, 0], [1, 0]]
  2: [[2, 1, 0], [2, 0]]
  3: [[3, 2, 1, 0], [3, 2, 0], [3, 0]]
