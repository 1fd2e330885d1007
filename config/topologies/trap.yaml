# Why taking the shortest path first goes wrong. That path is s-a-b-t, and without its links
# nothing leads from s to t. Yet there are two disjoint paths: s-a-d-t and s-c-b-t.
#
#         c --- b --- t
#        /     /     /
#       s --- a --- d
version: 1
nodes:
  - {name: s, x: 0, y: 0}
  - {name: a, x: 2, y: 0}
  - {name: d, x: 4, y: 0}
  - {name: c, x: 1, y: 1}
  - {name: b, x: 3, y: 1}
  - {name: t, x: 5, y: 1}
links:
  - {from: s, to: a, cost: 1}
  - {from: a, to: b, cost: 1}
  - {from: b, to: t, cost: 1}
  - {from: a, to: d, cost: 2}
  - {from: d, to: t, cost: 2}
  - {from: s, to: c, cost: 2}
  - {from: c, to: b, cost: 2}
