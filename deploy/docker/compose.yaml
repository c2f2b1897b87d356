# A cluster over TLS on one machine. No port is published. From this folder:
#
#   docker compose up --detach --build --scale worker=4
#   docker compose run --rm client submit quickstart --scheduler scheduler:8786 --tls /tls
#   docker compose run --rm client status quickstart.zarr --watch
#
# Specs of your own go in ./specs, which the client sees as /specs.
name: gofdist

x-node: &node
  image: gofdist:0.3.0
  pull_policy: never
  init: true
  volumes:
    - data:/data
    - tls:/tls:ro
  depends_on:
    certificates:
      condition: service_completed_successfully

services:
  certificates:
    image: gofdist:0.3.0
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    command: [sh, -c, "test -e /tls/ca.pem || gofdist certificates /tls"]
    volumes:
      - tls:/tls

  scheduler:
    <<: *node
    restart: unless-stopped
    command: [gofdist, cluster, /scheduler.toml]
    # Its record of unfinished jobs, which it resumes when it is started again.
    environment:
      XDG_STATE_HOME: /state
    volumes:
      - data:/data
      - state:/state
      - tls:/tls:ro
    configs:
      - source: scheduler
        target: /scheduler.toml

  worker:
    <<: *node
    restart: unless-stopped
    command: >-
      dask worker tls://scheduler:8786 --nthreads 1 --memory-limit 1GiB
      --no-dashboard --dashboard-address 127.0.0.1:0
      --tls-ca-file /tls/ca.pem --tls-cert /tls/worker.pem --tls-key /tls/worker.key

  client:
    <<: *node
    profiles: [client]
    entrypoint: [gofdist]
    volumes:
      - data:/data
      - tls:/tls:ro
      - ./specs:/specs:ro

configs:
  scheduler:
    file: scheduler.toml

volumes:
  data:
  state:
  tls:
