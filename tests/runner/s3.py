"""moto's S3 server on loopback, with faults on request."""

import logging
import os
import socket
import struct
import threading
from contextlib import contextmanager
from pathlib import Path

import boto3
import pytest
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

SECRET = "dummy-secret-that-must-stay-put"
_REPLIES = {
    "503": ("503 Slow Down", "SlowDown"),
    "403": ("403 Forbidden", "InvalidAccessKeyId"),
    "404": ("404 Not Found", "NotFound"),
}


class Server:
    def __init__(self):
        self._moto, self._one_at_a_time = (
            DomainDispatcherApplication(create_backend_app),
            threading.Lock(),
        )
        self.fault = None
        """One of 503, 403 and reset, as text."""
        self.requests = []
        """The method, path and signature of each."""
        self.before = lambda method, path: None

    def __call__(self, environ, respond):
        method, path = environ["REQUEST_METHOD"], environ["PATH_INFO"]
        self.requests.append((method, path, environ.get("HTTP_AUTHORIZATION", "")))
        self.before(method, path)
        fault = "404" if path.startswith("/latest/") else self.fault  # this machine has no role
        if fault is None:
            with self._one_at_a_time:
                return list(self._moto(environ, respond))
        environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0))
        if fault == "reset":
            connection = environ["werkzeug.socket"]
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            connection.shutdown(socket.SHUT_RDWR)
            raise ConnectionResetError
        status, code = _REPLIES[fault]
        respond(status, [])
        return [f"<Error><Code>{code}</Code>{self.requests[-1][2]}</Error>".encode()]

    def keys(self, url):
        prefix = url.removeprefix("s3://studies/")
        listing = self.client.list_objects_v2(Bucket="studies", Prefix=prefix)
        return [found["Key"] for found in listing.get("Contents", ())]

    def download(self, url, folder):
        for key in self.keys(url):
            path = Path(folder, key.partition(".zarr/")[2])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(self.client.get_object(Bucket="studies", Key=key)["Body"].read())
        return Path(folder)


@contextmanager
def served(folder):
    """Within the block, the environment names this server for everything, and no user's files."""
    logging.getLogger("werkzeug").setLevel(logging.CRITICAL)
    server = Server()
    http = make_server("127.0.0.1", 0, server, threaded=True)
    threading.Thread(target=http.serve_forever, daemon=True).start()
    server.endpoint = endpoint = f"http://127.0.0.1:{http.server_port}"
    settings = {"ACCESS_KEY_ID": "dummy-key-id", "SECRET_ACCESS_KEY": SECRET}
    settings |= {"ENDPOINT_URL": endpoint, "METADATA_ENDPOINT": endpoint, "ALLOW_HTTP": "true"}
    settings |= {"REGION": "us-east-1", "EC2_METADATA_DISABLED": "true"}
    settings |= {"EC2_METADATA_SERVICE_ENDPOINT": endpoint}
    settings |= {
        "CONFIG_FILE": folder / "config",
        "SHARED_CREDENTIALS_FILE": folder / "credentials",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in settings.items():
            patch.setenv(f"AWS_{name}", str(value))
        server.client = boto3.client("s3", endpoint_url=endpoint, region_name="us-east-1")
        server.client.create_bucket(Bucket="studies")
        yield server
    http.shutdown()
    http.server_close()
