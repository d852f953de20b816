# Any Debian images will do, as long as the first has Rust and a C compiler, and the second no older a glibc.
ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /build
COPY Cargo.toml Cargo.lock README.md ./
COPY config/default.toml config/
COPY examples examples
COPY src src
RUN cargo build --release --locked

FROM ${RUNTIME_IMAGE}
COPY --from=build /build/target/release/groupseq /usr/local/bin/groupseq
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV GROUPSEQ_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=3s --start-period=2s CMD ["groupseq", "health"]
ENTRYPOINT ["groupseq"]
CMD ["serve"]
