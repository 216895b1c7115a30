# From the root of the repository: docker build -t pergola -f deploy/docker/Dockerfile .
FROM debian:12-slim AS build
WORKDIR /source
COPY deploy/install-packages deploy/packages.txt deploy/
RUN deploy/install-packages build package
COPY . .
RUN cmake -B build && cmake --build build --parallel "$(nproc)" && cpack -G DEB --config build/CPackConfig.cmake -B build

FROM debian:12-slim
COPY --from=build /source/build/pergola_*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/pergola_*.deb \
    && rm -rf /var/lib/apt/lists/* /tmp/pergola_*.deb
# Open to any user id, since the container must run as whoever owns the keys that are mounted into it.
RUN install -d -m 1777 /var/lib/pergola
WORKDIR /var/lib/pergola
USER 10001:10001
EXPOSE 7470
ENTRYPOINT ["pergola"]
CMD ["--help"]
