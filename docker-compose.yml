# One instance:           docker compose up
# Replicas behind nginx:  docker compose --profile replicas up proxy
#
# Either serves http://127.0.0.1:8080. PUBLISH=0.0.0.0:8080 opens it to other machines, and REPLICAS sets their number.

x-instance: &instance
  build: .
  image: groupseq
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Passed on where they are set. Any setting of config/default.toml can be added.
  environment:
    - GROUPSEQ_API_KEYS
    - GROUPSEQ_CORS_ORIGINS
    - GROUPSEQ_LOG_FORMAT

services:
  groupseq:
    <<: *instance
    ports: ["${PUBLISH:-127.0.0.1:8080}:8080"]

  replica:
    <<: *instance
    profiles: [replicas]
    deploy:
      replicas: ${REPLICAS:-2}

  proxy:
    image: nginx:1.28-alpine
    profiles: [replicas]
    restart: unless-stopped
    depends_on:
      replica:
        condition: service_healthy
    volumes: ["./config/nginx.conf:/etc/nginx/nginx.conf:ro"]
    ports: ["${PUBLISH:-127.0.0.1:8080}:8080"]
