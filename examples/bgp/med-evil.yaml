# MED-EVIL (Ramachandran, Example 7.1.8). A prefers the exit D, which is nearest,
# until it hears of the lower MED at E; then it takes C. B prefers C to its own
# exit E, and so stops telling A of it.
version: 1
prefixes:
  192.0.2.0/24: origin
routers:
  origin: {as: 64500}
  AS1: {}
  AS2: {}
  A: {as: 3}
  B: {as: 3}
  C: {as: 3}
  D: {as: 3}
  E: {as: 3}
sessions:
  - {provider: AS1, customer: origin}
  - {provider: AS2, customer: origin}
  - {peer: [C, AS1]}
  - {peer: [D, AS2]}
  - {peer: [E, AS2]}
  - {neighbor: [A, B]}
  - {reflector: A, client: C}
  - {reflector: A, client: D}
  - {reflector: B, client: E}
igp:
  - {between: [A, B], cost: 1}
  - {between: [A, C], cost: 2}
  - {between: [A, D], cost: 1}
  - {between: [B, E], cost: 4}
rules:
  - {at: AS2, to: D, then: {med: 1}}
  - {at: AS2, to: E, then: {med: 0}}
