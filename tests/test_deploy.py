"""The files in deploy/, against the schemas that .ci/schemas unpacks."""

import json
import os
import re
import socket
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import suppress

import jsonschema
import pytest
import yaml

from tests.runner.harness import running, until
from tests.support import REPOSITORY, cli, require

DEPLOY, SCHEMAS = REPOSITORY / "deploy", REPOSITORY / "build/schemas"
CLUSTER = yaml.safe_load((DEPLOY / "kubernetes/cluster.yaml").read_text())


def unpacked(pattern):
    found = next(SCHEMAS.glob(pattern), None)
    require(found, "the schemas are absent; .ci/schemas fetches them")
    return found


def closed(schema):
    """Kubernetes drops a key that it does not know. Here it is a mistake."""
    if not isinstance(schema, dict):
        return schema
    strict = {"additionalProperties": False} if "properties" in schema else {}
    return strict | {key: closed(value) for key, value in schema.items()}


def test_the_kubernetes_file_fits_the_operators_schema():
    definition = yaml.safe_load(unpacked("dask_kubernetes/**/crds/daskcluster.yaml").read_text())
    [version] = definition["spec"]["versions"]
    assert CLUSTER["apiVersion"] == f"{definition['spec']['group']}/{version['name']}"
    assert CLUSTER["kind"] == definition["spec"]["names"]["kind"]
    schema = closed(version["schema"]["openAPIV3Schema"]["properties"]["spec"])
    jsonschema.Draft7Validator(schema).validate(CLUSTER["spec"])
    assert not jsonschema.Draft7Validator(schema).is_valid(CLUSTER["spec"] | {"workers": 1})


@pytest.mark.parametrize(
    ("file", "schema"),
    [
        ("docker/compose.yaml", "check_jsonschema/**/compose-spec.json"),
        ("cloud/cloud-init.yaml", "cloud-init/**/schema-cloud-config-v1.json"),
    ],
)
def test_a_file_fits_its_schema(file, schema):
    schema = json.loads(unpacked(schema).read_text())
    validator = jsonschema.validators.validator_for(schema)(schema)
    validator.validate(yaml.safe_load((DEPLOY / file).read_text()))
    assert not validator.is_valid({"services": 1, "write_files": 1})


def test_the_dockerfile_passes_hadolint():
    subprocess.run([unpacked("bin/hadolint"), DEPLOY / "docker/Dockerfile"], check=True)


def container(role):
    [found] = CLUSTER["spec"][role]["spec"]["containers"]
    return found


def test_a_kubernetes_worker_is_told_its_containers_memory():
    worker = container("worker")
    assert f"--memory-limit={worker['resources']['limits']['memory']}B" in worker["args"]


def test_the_port_that_the_operator_asks_answers_and_gives_nothing_away():
    scheduler, service = container("scheduler"), CLUSTER["spec"]["scheduler"]["service"]
    [port] = [port for port in service["ports"] if port["name"] == "http-dashboard"]
    inner = {port["name"]: port["containerPort"] for port in scheduler["ports"]}[port["targetPort"]]
    with socket.create_server(("127.0.0.1", 0)) as free:
        here = f"127.0.0.1:{free.getsockname()[1]}"
    cli("certificates", "tls")
    words = " ".join(scheduler["args"]).replace(f"0.0.0.0:{inner}", here).replace("=/tls", "=tls")
    assert here in words
    command = [
        sys.executable,
        "-m",
        *re.sub(r"--port=\d+", "--port=0 --host=127.0.0.1", words).split(),
    ]
    environment = os.environ | {entry["name"]: entry["value"] for entry in scheduler["env"]}

    def answer(path, body=None):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with suppress(urllib.error.URLError):
            try:
                return opener.open(f"http://{here}{path}", body).status
            except urllib.error.HTTPError as error:
                return error.code

    with running(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)):
        assert until(lambda: answer(scheduler["readinessProbe"]["httpGet"]["path"])) == 200
        assert answer("/api/v1/retire_workers", b'{"n": 1}') == 404
        assert {answer(path) for path in ("/json/identity.json", "/info/main/logs.html")} == {404}
