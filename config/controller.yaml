# menger-controller. Check it with `menger-controller --config config/controller.yaml --check`.
# Only `version` is required; the other settings show their defaults.
version: 1

# HOST:PORT for gRPC: queries, and the daemons' reports.
api: 127.0.0.1:7500

# Listening beyond loopback needs either mutual TLS...
#tls:
#  ca: ca.pem             # the network's authority; files are relative to this file's folder
#  certificate: controller.pem
#  key: controller.key
#  crl: ca.crl            # the certificates that are revoked
#  operators: [alice]     # names in the certificates of clients that may change things

# ...or `true` here, with which nothing is encrypted or authenticated.
insecure: false

# Without `topology`, the controller follows what the daemons report.
# With it, the controller serves this file, and reads it again on SIGHUP.
#topology:
#  file: network.graphml  # relative to this file's folder
#  names: label           # or id: what names a node that has both
#  cost: hops             # a link attribute, hops or distance; default: cost, weight or metric
#  capacity: bandwidth    # a link attribute; default: capacity
#  srlg: duct             # the link attribute that names risk groups; default: srlg
#  directed: false        # makes all links one-way or two-way; default: as the file says
#  mirrored: merge        # or keep: whether a link listed from both ends is one link or two;
#                         # join is like merge, and allows a cost each way;
#                         # default: merge if all are, and the file states no directions
#  format: csv            # default: by the file's content and name
#  decimal: comma         # or point: settles numbers such as 1,200; default: as the others show
#  columns: from,to,cost  # for a CSV file without a header
#  encoding: cp1251       # the code page of a file that is no Unicode; default: Windows-1252
#  coordinates: nodes.csv # a table of the nodes' latitude and longitude, or x and y
#  instance: core         # of a link-state database: the one instance to read; default: all
#  area: 0.0.0.0          # and the one OSPF area or IS-IS level; default: all

# Where Prometheus finds /metrics. By default there is no such listener.
#metrics: 127.0.0.1:7502

log:
  level: info  # debug, info, warning, error or off
  format: text  # or json: one object per line

timers:
  keepalive_ms: 5000  # how often a connection with an open call is pinged
  hold_ms: 10000      # a connection that leaves a ping unanswered for this long is closed

limits:
  queries: 64      # answered at once; more get RESOURCE_EXHAUSTED
  threads: 0       # that one batch of requests may use; 0 means one per core
  reporters: 1024  # daemons that report at once
  nodes: 2000000   # in a topology from SetTopology or from reports
  links: 8000000   # likewise
