# One image for coordinators, workers and clients. Build it from the repository's root:
#   docker build --file deploy/Dockerfile --tag genitor:0.1.0 .

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
# The program picks its instruction set when it starts, so one build suits every node.
RUN cargo build --release --locked --package genitor

FROM debian:bookworm-slim
RUN useradd --uid 10001 --user-group --no-log-init --home-dir /var/cache/genitor genitor \
    && install --directory --owner genitor --group genitor /var/lib/genitor /var/cache/genitor
COPY --from=build /source/target/release/genitor /usr/local/bin/genitor
COPY LICENSE NOTICES.txt /usr/local/share/doc/genitor/
USER 10001:10001
WORKDIR /var/lib/genitor
VOLUME /var/lib/genitor
EXPOSE 50051
ENTRYPOINT ["genitor"]
CMD ["coordinator", "--listen", "0.0.0.0:50051", "--store", "/var/lib/genitor"]
