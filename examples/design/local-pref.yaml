# A small BGP-like policy language, with and without a rule that local preference never rises.
version: 1
algebras:
  any-preference:
    attributes: &route {pref: 0..200, length: 0.., tag: [none, backup]}
    rank: &bgp [higher pref, lower length]
    labels:
      import:
        - {if: {tag: backup}, then: {pref: set 50, length: add 1}}
        - {then: {pref: set 100..200, length: add 1..5, tag: set any}}
  capped-preference:
    attributes: *route
    rank: *bgp
    labels:
      import:
        - {if: {tag: backup}, then: {pref: min 50, length: add 1}}
        - {then: {pref: min 100..200, length: add 1..5, tag: set any}}
