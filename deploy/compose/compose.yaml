# Two replicas behind haproxy, on this machine's port 50051. From this folder:
#   mkdir -m 700 secrets && openssl rand -hex 32 > secrets/tokens && chmod 644 secrets/tokens
#   docker compose up --build
name: sureflow

x-locked-down: &locked-down
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-replica: &replica
  <<: *locked-down
  build: ../..
  environment:
    SUREFLOW_TOKEN_FILE: /run/secrets/tokens
    SUREFLOW_METRICS_LISTEN: 0.0.0.0:9464
    SUREFLOW_WORKERS: "1"
  secrets: [tokens]
  # One CPU and 1 GiB for the worker and for the reserve thread, and 1 GiB for the queue.
  cpus: 2
  mem_limit: 3g

services:
  replica-a: *replica
  replica-b: *replica

  balancer:
    <<: *locked-down
    image: haproxy:2.6
    environment:
      LISTEN: 0.0.0.0:50051
      REPLICA_A: replica-a:50051
      REPLICA_B: replica-b:50051
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    # Loopback only, because tokens travel in plain text here.
    ports:
      - 127.0.0.1:50051:50051
    depends_on:
      replica-a: {condition: service_healthy}
      replica-b: {condition: service_healthy}

secrets:
  tokens:
    file: secrets/tokens
