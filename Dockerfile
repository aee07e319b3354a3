# sureflow-server and the command line. BASE must be Debian 12, whose package names these are.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
COPY scripts/install-packages /usr/local/bin/
RUN install-packages programs
WORKDIR /src
COPY . .
RUN cmake -S . -B build -G Ninja -DSUREFLOW_TESTS=OFF -DSUREFLOW_BENCH=OFF \
    && cmake --build build --parallel "$(nproc)" --target sureflow sureflow-server \
    && strip build/sureflow build/sureflow-server

FROM ${BASE}
RUN apt-get update && apt-get install -y --no-install-recommends \
      libgrpc++1.51 libprotobuf32 libspdlog1.10 libprometheus-cpp-pull1.0 libpugixml1v5 \
      libuchardet0 coinor-libclp1 libklu1 libzip4 libexpat1 \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/*
COPY --from=build /src/build/sureflow /src/build/sureflow-server /usr/local/bin/
USER 10001:10001
# The server refuses to start until it has tokens, client certificates or leave to do without.
# The health check has a port of its own, so that it works with TLS too.
ENV SUREFLOW_LISTEN=0.0.0.0:50051 SUREFLOW_HEALTH_LISTEN=127.0.0.1:50052
EXPOSE 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s \
  CMD sureflow health --server "127.0.0.1:${SUREFLOW_HEALTH_LISTEN##*:}" --deadline 3s
ENTRYPOINT ["sureflow-server"]
