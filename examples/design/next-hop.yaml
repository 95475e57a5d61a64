# Each router ranks its neighbours, best first. a, b and c each prefer the next to their own link
# to the hub.
version: 1
preferences:
  hub: {}
  a: {prefer: [b, hub]}
  b: {prefer: [c, hub]}
  c:
    prefer: [a, [hub, d]]    # hub and d are not ranked against each other
    export: {a: [d]}         # routes from a go to d alone; the others go to all
  d: {prefer: [hub, c], export: {c: []}}
