# The first kind of churn in RFC 3345: one tier of route reflectors, and MEDs
# from two upstream networks. The link between the reflectors costs less than
# those to their clients.
version: 1
prefixes:
  198.51.100.0/24: shop
routers:
  shop: {as: 64510}
  north: {as: 64501}
  south: {as: 64502}
  rr-ams: {as: 64500}
  rr-fra: {as: 64500}
  ams1: {as: 64500}
  ams2: {as: 64500}
  fra1: {as: 64500}
sessions:
  - {provider: north, customer: shop}
  - {provider: south, customer: shop}
  - {provider: north, customer: ams1}
  - {provider: south, customer: ams2}
  - {provider: south, customer: fra1}
  - {neighbor: [rr-ams, rr-fra]}
  - {reflector: rr-ams, client: ams1}
  - {reflector: rr-ams, client: ams2}
  - {reflector: rr-fra, client: fra1}
igp:
  - {between: [rr-ams, rr-fra], cost: 10}
  - {between: [rr-ams, ams1], cost: 30}
  - {between: [rr-ams, ams2], cost: 20}
  - {between: [rr-fra, fra1], cost: 90}
rules:
  - {at: north, to: ams1, then: {med: 500}}
  - {at: south, to: ams2, then: {med: 200}}
  - {at: south, to: fra1, then: {med: 100}}
