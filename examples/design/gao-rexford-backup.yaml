# Gao and Rexford's guidelines with backup links. A peer's route may also go to peers and
# providers, and a provider's to peers, marked so that everyone takes it as a last resort.
version: 1
classes:
  customer: {reverse: provider, export: [customer, peer, provider]}
  peer: {reverse: peer, export: [customer], backup: [peer, provider]}
  provider: {reverse: customer, export: [customer], backup: [peer]}
prefer:
  - customer > peer > provider
