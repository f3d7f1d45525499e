#!/bin/sh
# Regenerates the Go code from plugin.proto. Run it as: go generate ./plugins/pluginv1
# It needs protoc (on Debian, the package protobuf-compiler).
set -eu
tools=$(mktemp -d)
trap 'rm -r "$tools"' EXIT
GOBIN=$tools go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
GOBIN=$tools go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.5.1
# The file is registered under this path, which must differ from every other one in a plugin program.
PATH=$tools:$PATH protoc --proto_path=shoal/plugin/v1=. \
	--go_out=. --go_opt=module=github.com/shoal-fleet/shoal/plugins/pluginv1 \
	--go-grpc_out=. --go-grpc_opt=module=github.com/shoal-fleet/shoal/plugins/pluginv1 \
	shoal/plugin/v1/plugin.proto
