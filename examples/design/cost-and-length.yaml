# Six protocols that rank by cost, by length or by both: Tables 5.1 and 5.2 of Ramachandran's
# "Foundations of Inter-Domain Routing". Each is named for its algebra and protocol there.
version: 1
algebras:
  A1:
    attributes: &route {cost: any, length: 0..}
    rank: [lower cost, lower length]
    labels: &cost-never-falls {link: {cost: add 0.., length: add 1}}
  B2:
    attributes: *route
    rank: [lower cost, lower length]
    labels: &any-cost {link: {cost: add any, length: add 1}}
  C3: {attributes: *route, rank: [lower length, lower cost], labels: *any-cost}
  D4: {attributes: *route, rank: [lower cost], labels: *cost-never-falls}
  E5: {attributes: *route, rank: [lower cost], labels: *any-cost}
  F6: {attributes: *route, rank: [lower length], labels: *any-cost}
