"""As much of S3 as a store needs, in memory and on loopback, with a delay before each answer.

moto would spend more time on a request than the delay that is being measured.
"""

import asyncio
import multiprocessing
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from unittest.mock import patch
from urllib.parse import parse_qsl, unquote, urlsplit

_PAGE = 1000
_HEADERS = 'ETag: "0"\r\nLast-Modified: Thu, 01 Jan 2026 00:00:00 GMT\r\n'


@contextmanager
def slow_bucket(latency: float) -> Iterator[Any]:
    """Names itself in the environment. It answers 503 while the value that it yields is true."""
    away = multiprocessing.RawValue("b", False)
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        server = multiprocessing.Process(target=_Server(latency, away).run, args=(listener,))
        server.start()
        endpoint = f"http://127.0.0.1:{listener.getsockname()[1]}"
    settings = dict.fromkeys(("ENDPOINT_URL", "METADATA_ENDPOINT"), endpoint)
    settings |= dict.fromkeys(("ACCESS_KEY_ID", "SECRET_ACCESS_KEY"), "dummy")
    settings |= dict.fromkeys(("ALLOW_HTTP", "EC2_METADATA_DISABLED"), "true")
    settings |= dict.fromkeys(("CONFIG_FILE", "SHARED_CREDENTIALS_FILE"), "absent")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
    environment |= {f"AWS_{name}": value for name, value in settings.items()}
    try:
        with patch.dict(os.environ, environment, clear=True):
            yield away
    finally:
        server.kill()
        server.join()


class _Server:
    def __init__(self, latency: float, away: Any) -> None:
        self._latency, self._away = latency, away
        self._objects: dict[str, bytes] = {}

    def run(self, listener: socket.socket) -> None:
        async def serve() -> None:
            server = await asyncio.start_server(self._converse, sock=listener, backlog=1024)
            await server.serve_forever()

        asyncio.run(serve())

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                request, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().splitlines()
                headers = dict(line.lower().split(": ", 1) for line in lines if line)
                body = await reader.readexactly(int(headers.get("content-length", 0)))
                await asyncio.sleep(self._latency)
                code, body = self._answer(*request.split()[:2], "if-none-match" in headers, body)
                head = f"HTTP/1.1 {code} -\r\nContent-Length: {len(body)}\r\n{_HEADERS}\r\n"
                writer.write(head.encode() + body)
        writer.close()

    def _answer(self, method: str, target: str, only_new: bool, body: bytes) -> tuple[int, bytes]:
        url = urlsplit(target)
        key, query = unquote(url.path).lstrip("/").partition("/")[2], dict(parse_qsl(url.query))
        if self._away.value:
            return 503, b""
        if "list-type" in query:
            return 200, self._listing(query["prefix"], int(query.get("continuation-token", 0)))
        if method == "GET":
            return (200, self._objects[key]) if key in self._objects else (404, b"")
        if method == "PUT":
            if only_new and key in self._objects:
                return 412, b""
            self._objects[key] = body
            return 200, b""
        if method == "POST":  # a deletion of several, of which obstore sends one
            key = body.decode().partition("<Key>")[2].partition("</Key>")[0]
        self._objects.pop(key, None)
        return 200, f"<DeleteResult><Deleted><Key>{key}</Key></Deleted></DeleteResult>".encode()

    def _listing(self, prefix: str, first: int) -> bytes:
        below = (key.removeprefix(prefix) for key in self._objects if key.startswith(prefix))
        names = sorted({"".join(rest.partition("/")[:2]) for rest in below})
        entries = [
            f"<CommonPrefixes><Prefix>{prefix}{name}</Prefix></CommonPrefixes>"
            if name.endswith("/")
            else f"<Contents><Key>{prefix}{name}</Key><Size>0</Size>"
            "<LastModified>2026-01-01T00:00:00Z</LastModified></Contents>"
            for name in names[first : first + _PAGE]
        ]
        if first + _PAGE < len(names):
            entries.append(f"<NextContinuationToken>{first + _PAGE}</NextContinuationToken>")
        return f"<ListBucketResult>{''.join(entries)}</ListBucketResult>".encode()
