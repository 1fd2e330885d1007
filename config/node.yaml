# One mengerd. Check it with `mengerd --config config/node.yaml --check`.
# Only `version` and `name` are required; timers and limits show their defaults.
version: 1

# What neighbours and queries call this node. Unique in the network.
name: denver

# HOST:PORT, where HOST is a DNS name, an IPv4 address or an IPv6 address in brackets
# (quote it: "[::1]:7400", or with a link-local address "[fe80::1%eth1]:7400").
listen: 127.0.0.1:7400  # for neighbours
api: 127.0.0.1:7401     # gRPC, for `menger` and other clients
#listen_grpc: 127.0.0.1:7403  # for neighbours that dial with `transport: grpc`

# A menger-controller to report this node's links to. The daemon works without one.
#controller: 127.0.0.1:7500

# Listening beyond loopback needs either mutual TLS...
#tls:
#  ca: ca.pem             # the network's authority; files are relative to this file's folder
#  certificate: denver.pem  # must carry `name`
#  key: denver.key
#  crl: ca.crl            # the certificates that are revoked
#  operators: [alice]     # names in the certificates of clients that may change things

# ...or `true` here, with which nothing is encrypted or authenticated.
insecure: false

# Where Prometheus finds /metrics. By default there is no such listener.
#metrics: 127.0.0.1:7402

log:
  level: info  # debug, info, warning, error or off
  format: text  # or json: one object per line

timers:
  hello_ms: 1000          # how often an idle link shows that it is alive
  hold_ms: 3000           # a link that is silent for this long is down
  handshake_ms: 5000      # the time to connect and agree on a link
  reconnect_min_ms: 50    # the pause before dialling again starts here...
  reconnect_max_ms: 1000  # ...and doubles up to this
  hold_out_min_ms: 1000   # searches leave out a link that keeps flapping for this long...
  hold_out_max_ms: 16000  # ...doubling with each failure up to this

limits:
  runs: 4096                  # searches that this node takes part in at once
  kept_records: 64            # finished searches whose records can still be read
  handshakes: 64              # incoming connections that have not yet named their link
  send_queue_bytes: 16777216  # unsent data per link; past it the link is reset

# Interfaces on which to find neighbours: see docs/routes.md. It needs `tls` or `insecure: true`, and
# `listen` on every address, which is then the default.
#discover: [eth1, "wg*", {interface: eth2, cost: 10, capacity: 10000, srlg: [duct-7]}]

# Links may also be written down. Both ends list a link under the same id.
links:
  - id: denver-seattle
    neighbour: seattle
    address: 127.0.0.1:7410  # the neighbour's `listen`
    transport: tcp           # or grpc, with the neighbour's `listen_grpc` as the address
    cost: 1640               # of leaving by this end; default 1
    capacity: 10000          # optional
    srlg: [duct-7]           # optional: the shared-risk groups that the link is in

  # Without an address this end only accepts, and the other end dials.
  - id: denver-sunnyvale
    neighbour: sunnyvale
    cost: 1500

  # Paths may use a link `both` ways (default), only `out` of this node or only `in`.
  # The other end says the opposite. Messages always go both ways.
  - id: denver-kansas-city
    neighbour: kansas-city
    address: 127.0.0.1:7420
    cost: 890
    direction: out

# Lets the node carry protected traffic, for which it needs CAP_NET_ADMIN: see docs/protection.md.
# A link may then also have `next_hops: [10.0.0.2, "fd00::2"]`, the neighbour's addresses on it (by
# default the host of `address`), and `interface: eth1` (by default the one on their subnet).
# A link-local next hop needs that interface, or a zone: "fe80::2%eth1".
# A link, or an entry of `discover`, may have a `hello_ms` and a `multiplier` of its own.
#forwarding:
#  prefixes: [10.255.0.1/32, "fd00:255::1/128"]  # this node's own; a transit node needs none
#  # Each is announced while the host has a way to it; `{prefix: 192.0.2.0/24, always: true}` needs none.
#  routes: all             # a route and a backup to every node's prefixes; by default none
#  max_routes: 4096        # a link that brings more is ignored
#  accept: [10.0.0.0/8, "fd00::/8"]  # others' prefixes must lie within these; by default any may
#  accept_default: false   # whether to take a default route
#  restart_grace_ms: 30000  # how long neighbours wait for this daemon after SIGUSR1
#  hello_ms: 100           # fast hellos, over UDP to the port of `listen`
#  multiplier: 3           # a link is dead when this many in a row are missed
#  loss_threshold_percent: 1  # traffic leaves a link that loses more of its hellos...
#  loss_window_ms: 20000   # ...over this time, or over 200 hellos if that is longer
#  recheck_ms: 60000       # a source also searches this often while nothing changes
#  first_wait_ms: 2000     # before traffic returns to a link that has failed...
#  longest_wait_ms: 30000  # ...doubling with each failure up to this
#  # By default this file's name with .state added, in $STATE_DIRECTORY or else beside this file.
#  state_file: /var/lib/menger/node.yaml.state
#  kernel: {protocol: 74, metric: 10, table: main, rule_priority: 32765, first_table: 740000}
#  protections:
#    - {to: seattle, disjoint: link, count: 2, policy: failover}  # or spread, or duplicate
#    - {to: sunnyvale, exclude_nodes: [seattle], exclude_links: [], min_capacity: 1000}
