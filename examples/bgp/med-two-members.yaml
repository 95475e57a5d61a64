# The first kind of churn in RFC 3345, in a confederation (Figure 2). The link
# between the two members costs less than those inside them.
version: 1
prefixes:
  198.51.100.0/24: shop
routers:
  shop: {as: 64510}
  north: {as: 64501}
  south: {as: 64502}
  ams: {as: 64500, sub_as: 65001}
  ams1: {as: 64500, sub_as: 65001}
  ams2: {as: 64500, sub_as: 65001}
  fra: {as: 64500, sub_as: 65002}
  fra1: {as: 64500, sub_as: 65002}
sessions:
  - {provider: north, customer: shop}
  - {provider: south, customer: shop}
  - {provider: north, customer: ams1}
  - {provider: south, customer: ams2}
  - {provider: south, customer: fra1}
  - {neighbor: [ams, ams1]}
  - {neighbor: [ams, ams2]}
  - {neighbor: [ams1, ams2]}
  - {neighbor: [ams, fra]}
  - {neighbor: [fra, fra1]}
igp:
  - {between: [ams, fra], cost: 10}
  - {between: [ams, ams1], cost: 30}
  - {between: [ams, ams2], cost: 20}
  - {between: [fra, fra1], cost: 90}
rules:
  - {at: north, to: ams1, then: {med: 500}}
  - {at: south, to: ams2, then: {med: 200}}
  - {at: south, to: fra1, then: {med: 100}}
