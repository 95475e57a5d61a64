# The second kind of churn in RFC 3345: a confederation of three members in a
# row. The middle one has no exit, and passes on only the route that it selects.
# Links between members cost more than those inside, which cures the first kind.
version: 1
prefixes:
  198.51.100.0/24: shop
routers:
  shop: {as: 64510}
  north: {as: 64501}
  south: {as: 64502}
  west: {as: 64500, sub_as: 65001}
  west-exit: {as: 64500, sub_as: 65001}
  mid1: {as: 64500, sub_as: 65002}
  mid2: {as: 64500, sub_as: 65002}
  east: {as: 64500, sub_as: 65003}
  east-exit1: {as: 64500, sub_as: 65003}
  east-exit2: {as: 64500, sub_as: 65003}
sessions:
  - {provider: north, customer: shop}
  - {provider: south, customer: shop}
  - {provider: south, customer: west-exit}
  - {provider: south, customer: east-exit1}
  - {provider: north, customer: east-exit2}
  - {neighbor: [west, west-exit]}
  - {neighbor: [west, mid1]}
  - {neighbor: [mid1, mid2]}
  - {neighbor: [mid2, east]}
  - {neighbor: [east, east-exit1]}
  - {neighbor: [east, east-exit2]}
  - {neighbor: [east-exit1, east-exit2]}
igp:
  - {between: [west, west-exit], cost: 30}
  - {between: [west, mid1], cost: 100}
  - {between: [mid1, mid2], cost: 5}
  - {between: [mid2, east], cost: 100}
  - {between: [east, east-exit1], cost: 10}
  - {between: [east, east-exit2], cost: 15}
rules:
  - {at: south, to: west-exit, then: {med: 100}}
  - {at: south, to: east-exit1, then: {med: 200}}
