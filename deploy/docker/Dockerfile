# From the root of the repository:
#
#   docker build --file deploy/docker/Dockerfile --tag gofdist:0.3.0 .
FROM python:3.11-slim

WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY gofdist gofdist
COPY jobs jobs
RUN pip install --no-cache-dir --constraint constraints.txt ".[cloud,tls]" \
    && useradd --create-home --uid 1000 gofdist \
    && install --directory --owner gofdist --mode 700 /data /state /tls

USER 1000
WORKDIR /data
# Workers then start with the commonest kernels compiled.
RUN gofdist run quickstart --store /tmp/warm.zarr --workers 1 && rm -r /tmp/warm.zarr
CMD ["gofdist", "--help"]
