version: 1
directed: false
nodes:
  - {name: "no", latitude: 47.38, longitude: 8.54}
  - {name: "010", latitude: -1.5, longitude: 1.0e-07}
  - {name: "t: 'é' #", latitude: 0, longitude: 3}
  - "~"
links:
  - {from: "no", to: "010", cost: 2.5, capacity: 1.0e+21, srlg: [duct-7, "1e3"]}
  - {from: "no", to: "010", id: "null", cost: 4}
  - {from: "010", to: "t: 'é' #", directed: true, cost: 0.000001, capacity: 10}
  - {from: "~", to: "no", cost: 7}
