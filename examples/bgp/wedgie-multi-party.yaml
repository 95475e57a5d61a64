# The multi-party wedgie of RFC 4264. The shop has two backups, which peer with
# each other. Resetting one backup link can move the traffic to the other; only
# both down at once are sure to bring it back to the primary.
version: 1
prefixes:
  203.0.113.0/24: shop
routers:
  shop: {as: 64501}
  backup1: {as: 64502}
  transit: {as: 64503}
  primary: {as: 64504}
  backup2: {as: 64505}
classes:
  backup-customer: {local_pref: 20, export_to: all}
sessions:
  - {provider: primary, customer: shop}
  - {provider: backup1, backup-customer: shop}
  - {provider: backup2, backup-customer: shop}
  - {provider: transit, customer: backup1}
  - {provider: transit, customer: backup2}
  - {peer: [backup1, backup2]}
  - {peer: [transit, primary]}
rules:
  - {at: shop, to: [backup1, backup2], then: {add_communities: last-resort}}
  - {at: [backup1, backup2], from: provider, if: {community: last-resort}, then: {local_pref: 10}}
