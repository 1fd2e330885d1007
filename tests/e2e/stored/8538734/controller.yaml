version: 1
api: 127.0.0.1:7500
tls:
  ca: ca.pem
  certificate: controller.pem
  key: controller.key
  operators: [alice]
insecure: false
topology:
  file: network.csv
  cost: km
  capacity: bandwidth
  srlg: duct
  directed: false
  mirrored: merge
  format: csv
  decimal: comma
  columns: from,to,km,bandwidth,duct
  encoding: cp1251
  coordinates: nodes.csv
metrics: 127.0.0.1:7502
log:
  level: info
  format: text
timers:
  keepalive_ms: 5000
  hold_ms: 10000
limits:
  queries: 64
  threads: 0
  reporters: 1024
  nodes: 2000000
  links: 8000000
