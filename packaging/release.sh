#!/usr/bin/env bash
# Builds static binaries, their archives and the Debian packages into dist/.
# Usage: packaging/release.sh [OS/ARCH...]
set -euo pipefail
cd "$(dirname "$0")/.."

readonly nfpm=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
readonly all=(linux/amd64 linux/arm64 linux/arm darwin/amd64 darwin/arm64 windows/amd64)

# A tagged commit gives its tag. Any other gives a version that sorts after the last tag, and by commit.
describe() {
	local tag
	tag=$(git describe --tags --match 'v[0-9]*' --abbrev=0 2>/dev/null) || tag=v0.0.0
	if git describe --tags --match "$tag" --exact-match >/dev/null 2>&1; then
		echo "${tag#v}"
	else
		echo "${tag#v}+$(git rev-list --count HEAD).g$(git rev-parse --short HEAD)"
	fi
}

export VERSION=${VERSION:-$(describe)} MAINTAINER=${MAINTAINER:-The Shoal project}
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}

build() {
	local os=${1%/*} arch=${1#*/}
	local folder=dist/$os-$arch name=shoal_${VERSION}_${os}_${arch/%arm/armv7}
	rm -rf "$folder"
	mkdir -p "$folder"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch GOARM=7 go build -trimpath -ldflags "-s -w -X main.release=v$VERSION" \
		-o "$folder/" ./cmd/shoal ./plugins/cmd/...
	cp -R README.md docs examples "$folder/"

	if [[ $os == windows ]]; then
		(cd "$folder" && zip -qr "../$name.zip" .)
	else
		(cd "$folder" && tar -czf "../$name.tar.gz" -- *)
	fi
	if [[ $os == linux ]]; then
		FOLDER=$folder ARCH=${arch/%arm/arm7} go run "$nfpm" package --config packaging/debian/nfpm.yaml --packager deb --target dist/
	fi
}

(($#)) || set -- "${all[@]}"
if [[ $* == *windows* ]] && ! command -v zip >/dev/null; then
	echo "release.sh: the Windows archive needs zip" >&2
	exit 2
fi

mkdir -p dist/completions
rm -f dist/shoal_*
for shell in bash zsh fish; do
	go run ./cmd/shoal completion "$shell" >"dist/completions/$shell"
done
for target in "$@"; do
	echo "Building $target"
	build "$target"
done
(cd dist && shasum -a 256 shoal_* | tee SHA256SUMS)
