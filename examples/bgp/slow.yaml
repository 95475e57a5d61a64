# Safe, but slow (Suchara, Fig. 2.8): each router is the provider of the one
# before. With K stale announcements after each change, every change at one
# router causes 2K+1 at the next.
version: 1
origin: 0
paths:
  1: [[1, 0]]
  2: [[2, 1, 0], [2, 0]]
  3: [[3, 2, 0], [3, 0]]
  4: [[4, 3, 0], [4, 0]]
  5: [[5, 4, 0], [5, 0]]
  6: [[6, 5, 0], [6, 0]]
