# A cluster on one machine. docs/operations.md has the steps; the API needs a key before it starts.
name: mudline

x-mudline: &mudline
  build: .
  environment:
    MUDLINE_DATABASE_URL: postgresql://mudline@postgres/mudline
    PGPASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD=... in .env}
    MUDLINE_REDIS_URL: redis://redis:6379/0
    MUDLINE_STORE_URL: file:///var/lib/mudline/store
    MUDLINE_WEBHOOK_HOSTS: ${MUDLINE_WEBHOOK_HOSTS:-}
  volumes:
    - store:/var/lib/mudline
  init: true
  stop_grace_period: 60s

x-node: &node
  <<: *mudline
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-often: &often
  interval: 10s
  timeout: 5s
  retries: 6
  start_period: 30s

services:
  migrate:
    <<: *mudline
    command: [mudline, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *node
    command: [mudline, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *often
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/readyz", timeout=4)

  worker:
    <<: *node
    command: [mudline, worker, --processes, "2", --heartbeat-file, /tmp/heartbeat]
    deploy:
      replicas: 2
    healthcheck:
      <<: *often
      test: [CMD-SHELL, find /tmp/heartbeat -mmin -1 | grep -q .]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: mudline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD=... in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *often
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, mudline]

  # It holds only wake-up messages, so it needs no volume.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *often
      test: [CMD, redis-cli, ping]

volumes:
  database:
  store:
