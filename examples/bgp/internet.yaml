# A CAIDA file with exceptions. Two regional carriers start to peer, and each
# prefers the other to its customers. That is harmless only while AS64502 has a
# route from AS64506, which it likes better still.
version: 1
import: ../as/internet.txt
prefixes:
  192.0.2.0/24: AS64511
  198.51.100.0/24: AS64509
sessions:
  - {peer: [AS64501, AS64502]}
rules:
  - {at: AS64501, from: AS64502, then: {local_pref: 300}}
  - {at: AS64502, from: AS64501, then: {local_pref: 300}}
  - {at: AS64502, from: AS64506, then: {local_pref: 400}}
