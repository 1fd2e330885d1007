version: 1
name: denver
listen: "[::]:7400"
api: 127.0.0.1:7401
listen_grpc: 127.0.0.1:7403
controller: 127.0.0.1:7500
tls:
  ca: ca.pem
  certificate: denver.pem
  key: denver.key
  operators: [alice]
insecure: false
metrics: 127.0.0.1:7402
log:
  level: info
  format: text
timers:
  hello_ms: 1000
  hold_ms: 3000
  handshake_ms: 5000
  reconnect_min_ms: 50
  reconnect_max_ms: 1000
  hold_out_min_ms: 1000
  hold_out_max_ms: 16000
limits:
  runs: 4096
  kept_records: 64
  handshakes: 64
  send_queue_bytes: 16777216
discover: [eth1, "wg*", {interface: eth2, cost: 10, capacity: 10000, srlg: [duct-7]}]
links:
  - id: denver-seattle
    neighbour: seattle
    address: 127.0.0.1:7410
    transport: tcp
    cost: 1640
    capacity: 10000
    srlg: [duct-7]
  - id: denver-sunnyvale
    neighbour: sunnyvale
    cost: 1500
  - id: denver-kansas-city
    neighbour: kansas-city
    address: 127.0.0.1:7420
    cost: 890
    direction: out
forwarding:
  prefixes: [10.255.0.1/32, "fd00:255::1/128"]
  routes: all
  max_routes: 4096
  accept: [10.0.0.0/8, "fd00::/8"]
  accept_default: false
  restart_grace_ms: 30000
  hello_ms: 100
  multiplier: 3
  loss_threshold_percent: 1
  loss_window_ms: 20000
  recheck_ms: 60000
  first_wait_ms: 2000
  longest_wait_ms: 30000
  state_file: /var/lib/menger/node.yaml.state
  kernel: {protocol: 74, metric: 10, rule_priority: 7400, first_table: 740000}
  protections:
    - {to: seattle, disjoint: link, count: 2, policy: failover}
    - {to: sunnyvale, exclude_nodes: [seattle], exclude_links: [], min_capacity: 1000}
