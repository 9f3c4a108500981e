# From the root of the project: docker build -f deploy/Dockerfile -t hearthwise .
FROM python:3.12-slim AS build
COPY pyproject.toml README.md /source/
COPY engine /source/engine
COPY ontology /source/ontology
COPY rules /source/rules
COPY simulators /source/simulators
# Hearthwise does not use the Pellet reasoner that owlready2 bundles, which is under the AGPL.
RUN python -m venv /opt/hearthwise \
    && /opt/hearthwise/bin/pip install --no-cache-dir /source \
    && rm -rf /opt/hearthwise/lib/python3*/site-packages/owlready2/pellet/*

FROM python:3.12-slim
COPY --from=build /opt/hearthwise /opt/hearthwise
RUN useradd --uid 10001 --create-home hearthwise && install -d -o hearthwise -m 700 /data
USER hearthwise
ENV PATH=/opt/hearthwise/bin:$PATH HEARTHWISE_CACHE=/data/cache
WORKDIR /data
VOLUME /data
ENTRYPOINT ["hearthwise"]
CMD ["run", "--home", "/config/home.yaml", "--state", "/data/state", "--broker", "mqtt://mosquitto:1883", "--log", "json"]
