# Abilene, Internet2's backbone across the United States, in 2005: 11 nodes and 14 links.
# Sites and links follow Internet2's network map, as recorded in Knight, Nguyen, Falkner, Bowden
# and Roughan, "The Internet Topology Zoo". Coordinates are those of the cities, and a cost is the
# great-circle distance in kilometres.
version: 1
nodes:
  - {name: Seattle, latitude: 47.61, longitude: -122.33}
  - {name: Sunnyvale, latitude: 37.37, longitude: -122.04}
  - {name: Los Angeles, latitude: 34.05, longitude: -118.24}
  - {name: Denver, latitude: 39.74, longitude: -104.98}
  - {name: Kansas City, latitude: 39.10, longitude: -94.58}
  - {name: Houston, latitude: 29.76, longitude: -95.37}
  - {name: Chicago, latitude: 41.88, longitude: -87.63}
  - {name: Indianapolis, latitude: 39.77, longitude: -86.16}
  - {name: Atlanta, latitude: 33.75, longitude: -84.39}
  - {name: Washington, latitude: 38.90, longitude: -77.04}
  - {name: New York, latitude: 40.71, longitude: -74.01}
links:
  - {from: Seattle, to: Sunnyvale, cost: 1139}
  - {from: Seattle, to: Denver, cost: 1641}
  - {from: Sunnyvale, to: Los Angeles, cost: 504}
  - {from: Sunnyvale, to: Denver, cost: 1504}
  - {from: Los Angeles, to: Houston, cost: 2206}
  - {from: Denver, to: Kansas City, cost: 896}
  - {from: Kansas City, to: Houston, cost: 1041}
  - {from: Kansas City, to: Indianapolis, cost: 727}
  - {from: Houston, to: Atlanta, cost: 1128}
  - {from: Indianapolis, to: Chicago, cost: 265}
  - {from: Indianapolis, to: Atlanta, cost: 688}
  - {from: Chicago, to: New York, cost: 1144}
  - {from: Atlanta, to: Washington, cost: 872}
  - {from: Washington, to: New York, cost: 328}
