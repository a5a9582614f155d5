# Untested: this image has never been built.
#
#   docker build -f deploy/Dockerfile -t isnad .
#   docker run -v isnad:/data -v "$PWD":/import:ro isnad import /import/records.mrc
#   docker run -v isnad:/data -p 7878:7878 isnad

FROM rust:1-trixie AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /usr/local

FROM debian:trixie-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system isnad \
    && install -d -o isnad /data
COPY --from=build /usr/local/bin/isnad /usr/local/bin/isnad
USER isnad
ENV ISNAD_DATA=/data ISNAD_LISTEN=0.0.0.0:7878
VOLUME /data
EXPOSE 7878
ENTRYPOINT ["isnad"]
CMD ["serve"]
