version: 1
name: c
listen: 0.0.0.0:7400
api: 0.0.0.0:7401
controller: controller:7500
tls: {ca: tls/ca.pem, certificate: tls/certificate.pem, key: tls/key.pem}
links:
  - {id: b-c, neighbour: b, address: "172.31.250.10:7400"}
  - {id: a-c, neighbour: a, address: "172.31.250.18:7400"}
