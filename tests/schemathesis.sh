#!/usr/bin/env bash
# Posts requests that schemathesis makes from the OpenAPI document: no 500, and no answer outside the schema.
# Usage: tests/schemathesis.sh [EXAMPLES [SEED]], after `cargo build`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
cd "$folder"

GROUPSEQ_MAX_TIME_LIMIT_MS=100 GROUPSEQ_DEFAULT_TIME_LIMIT_MS=100 \
  "${GROUPSEQ_BINARY:-$root/target/debug/groupseq}" --listen 127.0.0.1:0 2>log &
service=$!
trap 'kill "$service"; rm -r "$folder"' EXIT
until url=$(grep -s -m 1 -o 'http://[0-9.:]*' log); do
  kill -0 "$service"
  sleep 0.1
done

schemathesis run "$root/openapi/openapi.json" --url "$url" --max-examples "${1:-40}" --seed "${2:-1}" \
  --phases examples,coverage,fuzzing --generation-database none --suppress-health-check all \
  --checks not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,response_schema_conformance,unsupported_method
