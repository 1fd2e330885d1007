version: 1
api: 0.0.0.0:7500
tls: {ca: tls/ca.pem, certificate: tls/certificate.pem, key: tls/key.pem}
