# Several workers around one Redis: docker compose up --build --scale worker=3
# One machine needs none of this; see docs/teaching.md.
x-forewarn: &forewarn
  build: .
  restart: unless-stopped
  environment:
    FOREWARN_REDIS_URL: redis://redis:6379/0
    # An empty value leaves the default.
    FOREWARN_CORES: ${FOREWARN_CORES:-}
    FOREWARN_MEMORY_MB: ${FOREWARN_MEMORY_MB:-}
    FOREWARN_MAX_PEOPLE: ${FOREWARN_MAX_PEOPLE:-}
    FOREWARN_MAX_EDGES: ${FOREWARN_MAX_EDGES:-}
    FOREWARN_MAX_WORK: ${FOREWARN_MAX_WORK:-}
    FOREWARN_MAX_RUN_STEPS: ${FOREWARN_MAX_RUN_STEPS:-}
    FOREWARN_JOB_SECONDS: ${FOREWARN_JOB_SECONDS:-}
    FOREWARN_MAX_QUEUE: ${FOREWARN_MAX_QUEUE:-}
    FOREWARN_JOBS_PER_BROWSER: ${FOREWARN_JOBS_PER_BROWSER:-}
    FOREWARN_MAX_ROOMS: ${FOREWARN_MAX_ROOMS:-}
    FOREWARN_MAX_ROOM_MEMBERS: ${FOREWARN_MAX_ROOM_MEMBERS:-}
    FOREWARN_MAX_REQUEST_KB: ${FOREWARN_MAX_REQUEST_KB:-}
    FOREWARN_MAX_UPLOAD_MB: ${FOREWARN_MAX_UPLOAD_MB:-}
    FOREWARN_STORE_MB: ${FOREWARN_STORE_MB:-}
    FOREWARN_CACHE_MB: ${FOREWARN_CACHE_MB:-}
    FOREWARN_URL_PREFIX: ${FOREWARN_URL_PREFIX:-}
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *forewarn
    ports:
      - "${PORT:-8050}:8050"

  worker:
    <<: *forewarn
    command: ["forewarn", "worker"]
    # A worker serves no page to check.
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Uploaded networks live here, so it keeps a log of changes. Snapshots would also save every passing picture.
    command: ["redis-server", "--appendonly", "yes", "--save", ""]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  redis:
