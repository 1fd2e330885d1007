# Three ways from west to east, and a spur to an island. The two cheapest ways leave west in the
# same duct, so one digger can cut both. Capacities are in Gbit/s.
#
#          +--- north ---+
#       west --- mid --- east --- island
#          +--- south ---+
version: 1
nodes:
  - {name: west, x: 0, y: 1}
  - {name: north, x: 1, y: 2}
  - {name: mid, x: 1, y: 1}
  - {name: south, x: 1, y: 0}
  - {name: east, x: 2, y: 1}
  - {name: island, x: 3, y: 1}
links:
  - {from: west, to: mid, cost: 1, capacity: 100, srlg: [station-duct]}
  - {from: mid, to: east, cost: 1, capacity: 100, srlg: [river-bridge]}
  - {from: west, to: north, cost: 2, capacity: 100, srlg: [station-duct]}
  - {from: north, to: east, cost: 2, capacity: 100}
  - {from: west, to: south, cost: 3, capacity: 10}
  - {from: south, to: east, cost: 3, capacity: 10, srlg: [river-bridge]}
  - {from: east, to: island, cost: 5, capacity: 10}
