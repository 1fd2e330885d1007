version: 1
name: b
listen: 0.0.0.0:7400
api: 0.0.0.0:7401
controller: controller:7500
tls: {ca: tls/ca.pem, certificate: tls/certificate.pem, key: tls/key.pem}
links:
  - {id: a-b, neighbour: a, address: "172.31.250.2:7400"}
  - {id: b-c, neighbour: c, address: "172.31.250.11:7400"}
