version: 1
name: denver
listen: 127.0.0.1:7400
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
limits:
  runs: 4096
  kept_records: 64
  handshakes: 64
  send_queue_bytes: 16777216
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
  hello_ms: 100
  multiplier: 3
  recheck_ms: 2000
  first_wait_ms: 2000
  longest_wait_ms: 30000
  state_file: /var/lib/menger/protections.yaml
  kernel: {protocol: 74, metric: 10, rule_priority: 7400, first_table: 740000}
  protections:
    - {to: seattle, disjoint: link, count: 2, policy: failover}
