# Rondo in its production shape. docs/deployment.md says how to make the .env file that this reads.
name: rondo

x-rondo: &rondo
  build: .
  restart: unless-stopped
  init: true
  stop_grace_period: 45s
  # Any other setting in .env reaches both roles.
  env_file: .env
  environment:
    DATABASE_URL: postgres://rondo:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/rondo
    TEMPORAL_ADDRESS: temporal:7233
    TEMPORAL_UI_URL: ${TEMPORAL_UI_URL:-http://localhost:8233}
    RONDO_PUBLIC_URL: ${RONDO_PUBLIC_URL:-http://localhost:8787}
    RONDO_ADMIN_TOKEN: ${RONDO_ADMIN_TOKEN:?set it in .env}
    RONDO_ENCRYPTION_KEY: ${RONDO_ENCRYPTION_KEY:?set it in .env}
    ENABLE_ROUTINES: ${ENABLE_ROUTINES:-true}
  depends_on:
    postgres: { condition: service_healthy }
    temporal-namespace: { condition: service_completed_successfully }

services:
  api:
    <<: *rondo
    command: [serve, --role, api]
    ports: ['127.0.0.1:8787:8787']
    healthcheck:
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:8787/api/v1/health').then((r) => process.exit(r.ok ? 0 : 1))"
      interval: 10s
      start_period: 60s

  worker:
    <<: *rondo
    command: [serve, --role, worker]

  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: rondo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, because the image's set-up runs a passing server that listens on a socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=rondo]
      interval: 2s
      retries: 60

  # Makes Temporal's two databases, and migrates them when the image's version changes.
  temporal-schema:
    image: temporalio/admin-tools:1.32.0
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: 5432
      SQL_USER: rondo
      SQL_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    entrypoint: [/bin/sh, -euc]
    command:
      - |
        migrate() {
          temporal-sql-tool --db "$$1" create
          temporal-sql-tool --db "$$1" setup-schema -v 0.0
          temporal-sql-tool --db "$$1" update-schema -d "/etc/temporal/schema/postgresql/v12/$$2/versioned"
        }
        migrate temporal temporal
        migrate temporal_visibility visibility
    depends_on:
      postgres: { condition: service_healthy }

  temporal:
    image: temporalio/server:1.32.0
    restart: unless-stopped
    environment:
      DB: postgres12
      DB_PORT: 5432
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: rondo
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?set it in .env}
      BIND_ON_IP: 0.0.0.0
      # Fixed for the life of the database.
      NUM_HISTORY_SHARDS: ${TEMPORAL_HISTORY_SHARDS:-16}
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/dynamic.yaml
    configs:
      - { source: temporal-dynamic, target: /etc/temporal/dynamic.yaml }
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, '7233']
      interval: 2s
      retries: 90
    depends_on:
      temporal-schema: { condition: service_completed_successfully }

  temporal-namespace:
    image: temporalio/admin-tools:1.32.0
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    entrypoint: [/bin/sh, -euc]
    command:
      - |
        for attempt in $$(seq 60); do
          temporal operator namespace describe --namespace default && exit 0
          temporal operator namespace create --namespace default --retention 720h || true
          sleep 2
        done
        exit 1
    depends_on:
      temporal: { condition: service_healthy }

  temporal-ui:
    image: temporalio/ui:2.54.1
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    # It has no sign-in and can end any run, so it stays on loopback.
    ports: ['127.0.0.1:8233:8080']
    depends_on:
      temporal: { condition: service_healthy }

configs:
  temporal-dynamic:
    content: |
      system.enableActivityEagerExecution: [{ value: true }]
      system.forceSearchAttributesCacheRefreshOnRead: [{ value: true }]
      history.transferProcessorMaxPollRPS: [{ value: 1000 }]
      history.timerProcessorMaxPollRPS: [{ value: 1000 }]
      worker.schedulerNamespaceStartWorkflowRPS: [{ value: 1000 }]

volumes:
  postgres:
