# What has gone wrong in ../backbone.yaml, weighed by hours a year. All made up.
version: 1
failures:
  - {name: nothing down, weight: 8600}
  - {name: digger on the Rhine, srlg: [rhine-duct], weight: 40}
  - {name: anchor in the Channel, srlg: [channel], weight: 70}
  - {name: Baltic storm, links: [hel-ber, cph-sto], weight: 45}
  - {name: power cut in Hamburg, nodes: [ham], weight: 5}
