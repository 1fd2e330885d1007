# Menger's programs on Debian 12; docs/containers.md tells how to build and run the image.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS package
# A .deb in the build context, to take instead of compiling. The steps test for it themselves
# because the classic builder runs every stage, needed or not.
ARG PACKAGE=
WORKDIR /source
COPY deploy/install-deps deploy/
RUN [ -n "$PACKAGE" ] || deploy/install-deps build
COPY . .
RUN set -e; \
    if [ -z "$PACKAGE" ]; then \
      cmake -S . -B /build -G Ninja -DCMAKE_BUILD_TYPE=Release -DMENGER_TESTS=OFF; \
      cmake --build /build --parallel "$(nproc)"; \
      (cd /build && cpack -G DEB); \
      PACKAGE=$(echo /build/menger_*.deb); \
    fi; \
    dpkg-deb --field "$PACKAGE" Depends >/depends; \
    dpkg-deb --extract "$PACKAGE" /package

FROM ${BASE}
# This layer is made again only when the package's dependencies change. Labs use ip and ping.
COPY --from=package /depends /usr/share/menger/depends
RUN apt-get update --quiet \
 && DEBIAN_FRONTEND=noninteractive apt-get satisfy --quiet --yes --no-install-recommends \
      "$(cat /usr/share/menger/depends)" iproute2 iputils-ping \
 && apt-get clean && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 7400 --user-group --no-create-home --shell /usr/sbin/nologin menger
USER 7400:7400
# Where the health check asks. For TLS, set MENGER_TLS_CA, MENGER_TLS_CERT and MENGER_TLS_KEY.
ENV MENGER_HEALTH="--daemon 127.0.0.1:7401"
HEALTHCHECK --interval=30s --timeout=10s CMD menger status $MENGER_HEALTH >/dev/null || exit 1
CMD ["mengerd", "--config", "/etc/menger/node.yaml"]
COPY --from=package /package/usr/bin/ /usr/bin/
