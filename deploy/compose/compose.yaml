# Three routers in a triangle, and a controller. Run ./make-certificates first.
version: "2.4"

x-program: &program
  image: ${MENGER_IMAGE:-menger:latest}
  read_only: true
  cap_drop: [ALL]
  environment: &tls  # for `menger`, and so for the health check
    MENGER_TLS_CA: /etc/menger/tls/ca.pem
    MENGER_TLS_CERT: /etc/menger/tls/certificate.pem
    MENGER_TLS_KEY: /etc/menger/tls/key.pem

services:
  controller:
    <<: *program
    command: [menger-controller, --config, /etc/menger/controller.yaml]
    environment:
      <<: *tls
      MENGER_HEALTH: --controller controller:7500
    volumes:
      - ./controller.yaml:/etc/menger/controller.yaml:ro
      - ./tls/controller:/etc/menger/tls:ro
    networks: [management]
  a:
    <<: *program
    volumes:
      - ./a.yaml:/etc/menger/node.yaml:ro
      - ./tls/a:/etc/menger/tls:ro
    networks:
      management: {}
      a-b: {ipv4_address: 172.31.250.2}
      a-c: {ipv4_address: 172.31.250.18}
  b:
    <<: *program
    volumes:
      - ./b.yaml:/etc/menger/node.yaml:ro
      - ./tls/b:/etc/menger/tls:ro
    networks:
      management: {}
      a-b: {ipv4_address: 172.31.250.3}
      b-c: {ipv4_address: 172.31.250.10}
  c:
    <<: *program
    volumes:
      - ./c.yaml:/etc/menger/node.yaml:ro
      - ./tls/c:/etc/menger/tls:ro
    networks:
      management: {}
      b-c: {ipv4_address: 172.31.250.11}
      a-c: {ipv4_address: 172.31.250.19}

networks:
  management: {internal: true, ipam: {config: [{subnet: 172.31.250.32/27}]}}
  a-b: {internal: true, ipam: {config: [{subnet: 172.31.250.0/29}]}}
  b-c: {internal: true, ipam: {config: [{subnet: 172.31.250.8/29}]}}
  a-c: {internal: true, ipam: {config: [{subnet: 172.31.250.16/29}]}}
