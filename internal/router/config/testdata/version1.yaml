# A router file of version 1 with every key. It must load for good.
version: 1
name: ams
rank: 1
key: ams.key
trust: trusted-keys
device: wm1
socket: /run/waymark/ams.sock
prometheus: {listen: "192.0.2.1:9635", token-file: token}
prefixes: [10.1.0.0/16, "fd00:1::/32"]
addresses: [10.1.0.254]
groups: [239.1.1.1]
transit: not restricted
metrics:
  delay: {combine: sum, unit: ms}
  bandwidth: {combine: min}
flags: [restricted]
set-flags:
  restricted: {interfaces: [eth3], traffic: dscp == 10}
classes:
  voice: proto == udp and dscp == 46
needs:
  - {traffic: voice, require: [delay <= 40], optimize: delay, avoid: [lon]}
links:
  - name: ams-fra
    to: fra
    rank: 4
    interface: eth1
    address: 198.51.100.0
    peer: 198.51.100.1
    allow: voice or not restricted
    metrics: {delay: 2.5, bandwidth: 400}
  - {name: lon-ams, to: lon, interface: eth2, address: "fe80::1", peer: "fe80::2", direction: in}
bfd: {interval: 50ms, multiplier: 4}
plan: plan.json
