# Kept by `menger lab`. Scripts should ask `menger lab status` instead.
version: 3
driver: netns
folders_made: 1
id: "75985fc7da"
address_block: "10.128.0.0"
controller:
  api: "10.128.0.2:7500"
  process: {pid: 14433, birth: "00000000-0000-0000-0000-000000000000/67248"}
nodes:
  - name: "no"
    api: "10.128.0.4:7401"
    listen: "0.0.0.0:7400"
    process: {pid: 14434, birth: "00000000-0000-0000-0000-000000000000/67249"}
    address: "10.128.16.1"
    address6: "fd75:985f:c7da::1"
    position: {x: 1.5, y: 2, geographic: false}
  - name: "010"
    api: "10.128.0.5:7401"
    listen: "0.0.0.0:7400"
    process: {pid: 14435, birth: "00000000-0000-0000-0000-000000000000/67249"}
    address: "10.128.16.2"
    address6: "fd75:985f:c7da::2"
    position: {x: 0, y: 1, geographic: false}
  - name: "t: 'é' #"
    api: "10.128.0.6:7401"
    listen: "0.0.0.0:7400"
    process: {pid: 14436, birth: "00000000-0000-0000-0000-000000000000/67249"}
    address: "10.128.16.3"
    address6: "fd75:985f:c7da::3"
    position: {x: 3, y: 3, geographic: false}
links:
  - {id: no-010, from: "no", to: "010", cut: silent}
  - {id: "010-t: 'é' #", from: "010", to: "t: 'é' #", cut: none}
  - {id: "no-t: 'é' #", from: "no", to: "t: 'é' #", cut: none}
