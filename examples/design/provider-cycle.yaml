# Gao and Rexford's classes, on a network where north, east and west each buy from the next.
version: 1
classes:
  customer: {reverse: provider, export: [customer, peer, provider]}
  peer: {reverse: peer, export: [customer]}
  provider: {reverse: customer, export: [customer]}
prefer:
  - customer > peer > provider
links:                       # class is what "to" is to "from"
  - {from: north, to: east, class: provider}
  - {from: east, to: west, class: provider}
  - {from: west, to: north, class: provider}
  - {from: north, to: shop, class: customer}
  - {from: east, to: shop, class: customer}
  - {from: west, to: school, class: customer}
  - {from: shop, to: school, class: peer}
