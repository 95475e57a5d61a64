# Ramachandran's running example (Fig. 4.3). AS 1 tags its route with a colour for
# each neighbour, and the others rank routes by colour. It has one stable state
# (Table 4.1), and two without the link between 1 and 5.
version: 1
prefixes:
  192.0.2.0/24: 1
sessions:
  - {neighbor: [1, 2]}
  - {neighbor: [1, 3]}
  - {neighbor: [1, 4]}
  - {neighbor: [1, 5]}
  - {neighbor: [2, 3]}
  - {neighbor: [2, 5]}
  - {neighbor: [3, 4]}
  - {neighbor: [4, 5]}
rules:
  - {at: 1, to: 2, then: {communities: red}}
  - {at: 1, to: [3, 4], then: {communities: blue}}
  - {at: 1, to: 5, then: {communities: green}}

  - {at: 2, from: all, if: {community: blue}, then: {local_pref: 100}}
  - {at: 2, from: all, if: {community: red}, then: {local_pref: 50}}
  - {at: 2, from: all, if: {community: green}, then: {local_pref: 10}}

  - {at: 3, from: 1, then: {local_pref: 100}}
  - {at: 3, from: all, if: {community: green}, then: {local_pref: 1000}}
  - {at: 3, from: all, if: {community: blue}, then: {local_pref: 500}}

  - {at: 4, from: 1, then: {local_pref: 10}}
  - {at: 4, from: all, if: {community: green}, then: {local_pref: 50}}
  - {at: 4, from: all, if: {community: blue}, then: {local_pref: 25}}

  - {at: 5, from: all, if: {community: green}, then: {local_pref: 2}}
  - {at: 5, from: all, if: {community: red}, then: {local_pref: 1}}

  - {at: all, from: all, then: reject}
