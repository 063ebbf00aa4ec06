# Several workers around one Redis: docker compose up --build --scale worker=3
# One machine needs none of this; see docs/teaching.md.
x-forewarn: &forewarn
  build: .
  restart: unless-stopped
  environment:
    FOREWARN_REDIS_URL: redis://redis:6379/0
    FOREWARN_CORES: ${FOREWARN_CORES:-}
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
    # Uploaded networks live here, so it has to survive a restart.
    command: ["redis-server", "--appendonly", "yes"]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  redis:
