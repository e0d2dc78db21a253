# NEO4J_PASSWORD=... docker compose -f docker/compose.yaml up -d
# NEO4J_PASSWORD=... docker compose -f docker/compose.yaml run --rm cli suspects
name: shillscope

x-shillscope: &shillscope
  build: {context: .., dockerfile: docker/Dockerfile}
  environment:
    NEO4J_URI: bolt://neo4j:7687
    NEO4J_USERNAME: neo4j
    NEO4J_PASSWORD: ${NEO4J_PASSWORD:?choose a password of 8 or more characters}
  working_dir: /out  # so that reports and exports land on the host
  volumes:
    - case:/case
    - ${SHILLSCOPE_INBOX:-./inbox}:/inbox:ro
    - ${SHILLSCOPE_OUT:-./out}:/out
  depends_on:
    neo4j: {condition: service_healthy}

services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    stop_grace_period: 3m  # its last checkpoint can take minutes
    # NEO4J_AUTH cannot hold a password that has a slash.
    command: ["bash", "-c", 'neo4j-admin dbms set-initial-password -- "$$INITIAL_PASSWORD"; exec neo4j console']
    ports: ["127.0.0.1:7474:7474", "127.0.0.1:7687:7687"]
    environment:
      INITIAL_PASSWORD: ${NEO4J_PASSWORD:?choose a password of 8 or more characters}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_internal_dbms_cypher__ip__blocklist: "0.0.0.0/0,::/0"
      NEO4J_server_memory_heap_max__size: ${SHILLSCOPE_HEAP:-1g}
      NEO4J_server_memory_pagecache_size: ${SHILLSCOPE_PAGE_CACHE:-1g}
    volumes: ["graph:/data"]
    healthcheck:
      test: ["CMD", "wget", "-q", "--spider", "http://localhost:7474"]
      interval: 5s
      retries: 60

  watch:
    <<: *shillscope
    restart: unless-stopped
    command: ["watch", "--every", "${SHILLSCOPE_EVERY:-6h}", "--inbox", "/inbox"]

  cli:
    <<: *shillscope
    profiles: [cli]

volumes:
  graph:
  case:
