# Two ways to rank by bandwidth and length. Both converge, and only one finds the best paths.
version: 1
algebras:
  shortest-first:
    attributes: {length: 0.., bandwidth: 1..}
    rank: [lower length, higher bandwidth]
    labels: &any-link
      link: {length: add 1, bandwidth: min 1..}
  widest-first:
    attributes: {length: 0.., bandwidth: 1..}
    rank: [higher bandwidth, lower length]
    labels: *any-link
