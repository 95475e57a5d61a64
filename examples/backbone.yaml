# A made-up carrier between twenty European cities.
#
# Calls want the least delay, and have two microwave links to themselves.
# Backups want the least cost, and are kept off the thin leased lines.
# Restricted data may not cross London, Oslo or Zurich, which are outside the EU.
# The test lab's traffic must not reach London or Dublin, where customers trade.
version: 1

metrics: # in order of preference
  delay: {combine: sum, unit: ms}
  cost: {combine: sum}
  bandwidth: {combine: min, unit: Gbps}

flags: [restricted] # set where traffic enters; no header shows it

classes:
  voice: proto == udp and dscp == 46 and not lab
  bulk: dscp == 8 or proto == tcp and dport == 873
  lab: src in 10.99.0.0/16 or src in fd00:99::/32

nodes:
  ams: # Amsterdam
    prefixes: [10.1.0.0/16, "fd00:1::/32"]
    lat: 52.37
    lon: 4.90
    needs: &usual # how a node wants its own traffic routed
      - {traffic: voice, require: [delay <= 40], optimize: delay}
      - {traffic: bulk, require: [bandwidth >= 100], optimize: cost}
  lon: {prefixes: [10.2.0.0/16, "fd00:2::/32"], lat: 51.51, lon: -0.13, needs: *usual, transit: not restricted} # London
  dub: {prefixes: [10.3.0.0/16, "fd00:3::/32"], lat: 53.35, lon: -6.26, needs: *usual} # Dublin
  par: {prefixes: [10.4.0.0/16, "fd00:4::/32"], lat: 48.86, lon: 2.35, needs: *usual, groups: [239.1.1.1]} # Paris
  bru: {prefixes: [10.5.0.0/16, "fd00:5::/32"], lat: 50.85, lon: 4.35, needs: *usual} # Brussels
  fra: {prefixes: [10.6.0.0/16, "fd00:6::/32"], lat: 50.11, lon: 8.68, needs: *usual} # Frankfurt
  ham: {prefixes: [10.7.0.0/16, "fd00:7::/32"], lat: 53.55, lon: 9.99, needs: *usual} # Hamburg
  ber: {prefixes: [10.8.0.0/16, "fd00:8::/32"], lat: 52.52, lon: 13.40, needs: *usual} # Berlin
  cph: {prefixes: [10.9.0.0/16, "fd00:9::/32"], lat: 55.68, lon: 12.57, needs: *usual} # Copenhagen
  osl: {prefixes: [10.10.0.0/16, "fd00:10::/32"], lat: 59.91, lon: 10.75, needs: *usual, transit: not restricted} # Oslo
  sto: {prefixes: [10.11.0.0/16, "fd00:11::/32"], lat: 59.33, lon: 18.07, needs: *usual, groups: [239.1.1.1]} # Stockholm
  hel: {prefixes: [10.12.0.0/16, "fd00:12::/32"], lat: 60.17, lon: 24.94, needs: *usual} # Helsinki
  waw: {prefixes: [10.13.0.0/16, "fd00:13::/32"], lat: 52.23, lon: 21.01, needs: *usual} # Warsaw
  prg: {prefixes: [10.14.0.0/16, "fd00:14::/32"], lat: 50.08, lon: 14.44, needs: *usual} # Prague
  vie: {prefixes: [10.15.0.0/16, "fd00:15::/32"], lat: 48.21, lon: 16.37, needs: *usual, groups: [239.1.1.1]} # Vienna
  zrh: {prefixes: [10.16.0.0/16, "fd00:16::/32"], lat: 47.38, lon: 8.54, needs: *usual, transit: not restricted} # Zurich
  mil: {prefixes: [10.17.0.0/16, "fd00:17::/32"], lat: 45.46, lon: 9.19, needs: *usual} # Milan
  mrs: {prefixes: [10.18.0.0/16, "fd00:18::/32"], lat: 43.30, lon: 5.37, needs: *usual} # Marseille
  mad: {prefixes: [10.19.0.0/16, "fd00:19::/32"], lat: 40.42, lon: -3.70, needs: *usual} # Madrid
  lis: {prefixes: [10.20.0.0/16, "fd00:20::/32"], lat: 38.72, lon: -9.14, needs: *usual} # Lisbon

links:
  # The carrier's own fibre. Two routes into Frankfurt share a duct along the Rhine.
  - {from: ams, to: bru, delay: 1.2, cost: 2, bandwidth: 400}
  - {from: bru, to: par, delay: 1.8, cost: 3, bandwidth: 400}
  - {from: bru, to: fra, delay: 2.2, cost: 3, bandwidth: 400, srlg: [rhine-duct]}
  - {from: ams, to: fra, delay: 2.5, cost: 8, bandwidth: 400, srlg: [rhine-duct]}
  - {from: ams, to: ham, delay: 2.6, cost: 4, bandwidth: 400}
  - {from: ham, to: fra, delay: 2.8, cost: 4, bandwidth: 400}
  - {from: ham, to: ber, delay: 1.8, cost: 3, bandwidth: 400}
  - {from: ber, to: prg, delay: 2.0, cost: 3, bandwidth: 400}
  - {from: fra, to: prg, delay: 2.9, cost: 4, bandwidth: 400}
  - {from: prg, to: vie, delay: 1.8, cost: 3, bandwidth: 400}
  - {from: par, to: fra, delay: 3.3, cost: 9, bandwidth: 400}

  # Rented wavelengths. The two that cross the Alps enter Milan in one duct.
  - {from: ham, to: cph, delay: 2.0, cost: 6, bandwidth: 100}
  - {from: cph, to: osl, delay: 3.4, cost: 8, bandwidth: 100}
  - {from: cph, to: sto, delay: 3.7, cost: 9, bandwidth: 100}
  - {from: osl, to: sto, delay: 2.9, cost: 7, bandwidth: 100}
  - {from: ber, to: waw, delay: 3.6, cost: 8, bandwidth: 100}
  - {from: waw, to: vie, delay: 3.9, cost: 9, bandwidth: 100}
  - {from: fra, to: zrh, delay: 2.1, cost: 6, bandwidth: 100}
  - {from: zrh, to: mil, delay: 1.5, cost: 6, bandwidth: 100, srlg: [milan-north]}
  - {from: vie, to: mil, delay: 4.4, cost: 14, bandwidth: 100, srlg: [milan-north]}
  - {from: par, to: mrs, delay: 4.6, cost: 9, bandwidth: 100}
  - {from: mrs, to: mil, delay: 2.7, cost: 7, bandwidth: 100}
  - {from: mrs, to: mad, delay: 5.7, cost: 12, bandwidth: 100}
  - {from: par, to: mad, delay: 7.4, cost: 16, bandwidth: 100}
  - {from: mad, to: lis, delay: 3.5, cost: 8, bandwidth: 100}

  # Sea cables. One anchor could cut both of London's links to the continent.
  - {from: ams, to: lon, delay: 2.2, cost: 10, bandwidth: 100, allow: not lab, srlg: [channel]}
  - {from: lon, to: par, delay: 2.1, cost: 12, bandwidth: 100, allow: not lab, srlg: [channel]}
  - {from: lon, to: dub, delay: 2.9, cost: 9, bandwidth: 100, allow: not lab}
  - {from: dub, to: par, delay: 4.9, cost: 24, bandwidth: 100, allow: not lab}
  - {from: dub, to: lis, delay: 10.3, cost: 30, bandwidth: 100, allow: not lab}
  - {from: sto, to: hel, delay: 2.5, cost: 8, bandwidth: 100}
  - {from: hel, to: ber, delay: 6.9, cost: 18, bandwidth: 100}
  - {from: ams, to: osl, delay: 5.7, cost: 20, bandwidth: 100}

  # Thin leased lines: direct, dear, and no place for backups.
  - {from: fra, to: vie, delay: 3.4, cost: 25, bandwidth: 10, allow: not bulk}
  - {from: par, to: zrh, delay: 2.8, cost: 22, bandwidth: 10, allow: not bulk}
  - {from: hel, to: waw, delay: 5.3, cost: 28, bandwidth: 10, allow: not bulk}

  # Microwave: faster than fibre, and for calls only.
  - {from: ams, to: fra, delay: 1.3, cost: 40, bandwidth: 1, allow: voice, name: microwave-east}
  - {from: ams, to: lon, delay: 1.3, cost: 45, bandwidth: 1, allow: voice, name: microwave-west}

intents:
  - {name: everyone-connected, from: "*", to: "*", traffic: not lab}
  - {name: calls, from: lon, to: fra, traffic: voice, require: [delay <= 10], disjoint: 2}
  - {name: backups, from: ams, to: [mad, sto, vie], traffic: bulk, require: [bandwidth >= 100]}
  - {name: no-shared-duct, from: fra, to: [par, vie], disjoint: 2, disjoint_by: srlg}
  - {name: stay-in-the-eu, from: dub, to: [fra, mil, sto], traffic: restricted and not lab, never_through: [lon, osl, zrh]}
  - {name: iberian-gateways, from: [mad, lis], to: fra, traffic: not lab, through: [dub, par, mrs]}
  - {name: lab-contained, from: [ams, par], to: [lon, dub], traffic: lab, unreachable: true}
