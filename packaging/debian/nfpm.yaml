# packaging/release.sh sets the variables.
name: shoal
arch: ${ARCH}
platform: linux
version: ${VERSION}
section: science
priority: optional
maintainer: ${MAINTAINER}
homepage: https://github.com/shoal-fleet/shoal
description: |
  Fleet survey daemon for unmanned boats and submersibles
  Shoal runs beside an ArduPilot or PX4 autopilot. It lets a fleet search an
  area together, and finish even when vehicles die.
depends:
  - adduser
umask: 0o022
contents:
  - {src: "${FOLDER}/shoal*", dst: /usr/bin/, expand: true}
  - {src: packaging/debian/shoal.service, dst: /lib/systemd/system/shoal.service}
  - {src: examples/shoal.env, dst: /etc/shoal/shoal.env, type: config|noreplace}
  - {src: dist/completions/bash, dst: /usr/share/bash-completion/completions/shoal}
  - {src: dist/completions/zsh, dst: /usr/share/zsh/vendor-completions/_shoal}
  - {src: dist/completions/fish, dst: /usr/share/fish/vendor_completions.d/shoal.fish}
  - {src: README.md, dst: /usr/share/doc/shoal/README.md}
  - {src: docs, dst: /usr/share/doc/shoal/docs, type: tree}
  - {src: examples, dst: /usr/share/doc/shoal/examples, type: tree}
scripts:
  postinstall: packaging/debian/postinst
  preremove: packaging/debian/prerm
  postremove: packaging/debian/postrm
