version: 1
name: a
listen: 0.0.0.0:7400
api: 0.0.0.0:7401
controller: controller:7500
tls: {ca: tls/ca.pem, certificate: tls/certificate.pem, key: tls/key.pem}
links:
  - {id: a-b, neighbour: b, address: "172.31.250.3:7400"}
  - {id: a-c, neighbour: c, address: "172.31.250.19:7400"}
