version: 1
metrics:
  delay: {combine: sum, unit: ms}
  bandwidth: {combine: min, unit: Mbps}
  loss: {combine: loss}
flags: [secret]
classes:
  voice: proto == udp and dscp == 46
nodes:
  a:
    prefixes: [10.1.0.0/16, "fd00:1::/32"]
    groups: [239.1.1.1]
    lat: 52.37
    lon: 4.9
    needs:
      - {traffic: voice, require: [delay <= 20, bandwidth > 5], optimize: loss, avoid: ["null"]}
  <b> & c: {transit: not voice}
  "null":
  alone:
links:
  - {from: a, to: <b> & c, delay: 0.1, bandwidth: 1000, loss: 0.001, allow: not secret, srlg: [sea, duct], name: sea "1"}
  - {from: a, to: "null", delay: 0.2, bandwidth: 10, loss: 0, oneway: true}
intents:
  - {name: calls, from: a, to: [<b> & c, "null"], traffic: voice, require: [delay <= 20, bandwidth > 5], disjoint: 2, disjoint_by: srlg}
  - {from: "*", to: a, unreachable: true}
  - {name: way, from: <b> & c, to: "null", through: a, never_through: [alone]}
