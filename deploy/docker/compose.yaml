# A coordinator and any number of workers: docker compose up -d --scale worker=4
# docs/deployment.md has the steps before that.

x-service: &service
  image: pergola
  # Compose mounts the keys with the owner that they have on the host.
  user: ${PERGOLA_USER:?set it to the user and group ids that own ./keys}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *service
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    command: [coordinator, --store, /var/lib/pergola/store, --listen, "tcp://0.0.0.0:7470", --keys, /run/secrets]
    # The last two are for the health check, which is a client.
    secrets: [coordinator.key, workers.allow, clients.allow, client.key, coordinator.pub]
    volumes: ["store:/var/lib/pergola"]
    ports: ["${PERGOLA_PUBLISH:-127.0.0.1:7470}:7470"]
    healthcheck:
      test: [CMD, pergola, status, --connect, "tcp://127.0.0.1:7470", --keys, /run/secrets]
      interval: 30s
      timeout: 15s

  worker:
    <<: *service
    pull_policy: never
    depends_on: [coordinator]
    command: [worker, --connect, "tcp://coordinator:7470", --keys, /run/secrets]
    secrets: [worker.key, coordinator.pub]

volumes:
  store:

secrets:
  coordinator.key: {file: keys/coordinator.key}
  coordinator.pub: {file: keys/coordinator.pub}
  worker.key: {file: keys/worker.key}
  client.key: {file: keys/client.key}
  workers.allow: {file: keys/workers.allow}
  clients.allow: {file: keys/clients.allow}
