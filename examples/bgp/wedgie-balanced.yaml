# The load-sharing wedgie of RFC 4264, Figure 2. The shop sends half of its
# addresses each way, with the other link as the backup. One reset between the
# two transit networks wedges both halves, and no single reset frees both.
version: 1
prefixes:
  203.0.113.0/25: shop
  203.0.113.128/25: shop
routers:
  shop: {as: 64501}
  west: {as: 64502}
  west-transit: {as: 64503}
  east-transit: {as: 64504}
  east: {as: 64505}
sessions:
  - {provider: west, customer: shop}
  - {provider: east, customer: shop}
  - {provider: west-transit, customer: west}
  - {provider: east-transit, customer: east}
  - {peer: [west-transit, east-transit]}
rules:
  - {at: shop, to: west, if: {prefix: 203.0.113.0/25}, then: {add_communities: last-resort}}
  - {at: shop, to: east, if: {prefix: 203.0.113.128/25}, then: {add_communities: last-resort}}
  - {at: [west, east], from: customer, if: {community: last-resort}, then: {local_pref: 20}}
