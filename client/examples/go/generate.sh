#!/bin/sh
# Generates the package example/gen/sureflow/v1. `go generate` runs this.
set -eu
protos=../../../proto
options=module=example
for file in "$protos"/sureflow/v1/*.proto; do
  options="$options,M${file#"$protos"/}=example/gen/sureflow/v1;sureflowv1"
done
protoc -I "$protos" "$protos"/sureflow/v1/*.proto \
  --plugin=protoc-gen-go="$(go tool -n protoc-gen-go)" --go_out=. --go_opt="$options" \
  --plugin=protoc-gen-go-grpc="$(go tool -n protoc-gen-go-grpc)" --go-grpc_out=. --go-grpc_opt="$options"
