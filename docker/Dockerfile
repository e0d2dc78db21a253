# The command line. Build from the repository's root: docker build -f docker/Dockerfile -t shillscope .
FROM python:3.12-slim

COPY pyproject.toml README.md /src/
COPY platform /src/platform
COPY loaders /src/loaders
COPY cypher /src/cypher
RUN pip install --no-cache-dir /src && rm -r /src \
    && useradd --create-home analyst && install -d -o analyst /case

USER analyst
WORKDIR /case
ENV SHILLSCOPE_HOME=/case
ENTRYPOINT ["shillscope"]
CMD ["--help"]
