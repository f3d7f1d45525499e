# The build context is dist/, after packaging/release.sh.
FROM scratch

ARG TARGETARCH
ARG VERSION=0.0.0

COPY linux-${TARGETARCH}/shoal* /usr/bin/
# Plugins keep their sockets in /tmp, which an empty image lacks.
WORKDIR /tmp
WORKDIR /data

ENV SHOAL_STATE=/data/state

LABEL version="${VERSION}"
LABEL type="other"
LABEL tags='["navigation", "survey", "sonar"]'
LABEL requirements="core >= 1.1"
LABEL authors='[{"name": "The Shoal project", "email": ""}]'
LABEL company='{"name": "The Shoal project", "about": "Fleet surveys that finish when vehicles die", "email": ""}'
LABEL readme="https://raw.githubusercontent.com/shoal-fleet/shoal/v{tag}/README.md"
LABEL links='{"source": "https://github.com/shoal-fleet/shoal"}'
# BlueOS's own MAVLink router is component 191.
# The device rules admit USB serial adapters (majors 166 and 188), also those that are plugged in later.
LABEL permissions='{ \
  "Env": ["SHOAL_AUTOPILOT=udp-listen:127.0.0.1:14540", "SHOAL_COMPONENT=192"], \
  "HostConfig": { \
    "NetworkMode": "host", \
    "Binds": ["/usr/blueos/extensions/shoal:/data", "/dev:/dev"], \
    "DeviceCgroupRules": ["c 166:* rw", "c 188:* rw"], \
    "RestartPolicy": {"Name": "unless-stopped"} \
  } \
}'

ENTRYPOINT ["/usr/bin/shoal"]
CMD ["run"]
