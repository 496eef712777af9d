"""Clients that stop reading, and clients that leave before their answer."""

import contextlib
import socket
from collections.abc import Iterable, Iterator
from urllib.parse import urlsplit


def send(url: str, encoding: str) -> socket.socket:
    address = urlsplit(url)
    client = socket.socket()
    # Otherwise the kernel would take megabytes of the answer off the server's hands.
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.settimeout(600)
    client.connect((address.hostname, address.port))
    target = url.removeprefix(f"http://{address.netloc}")
    headers = f"Host: {address.netloc}\r\nAccept-Encoding: {encoding}\r\n"
    client.sendall(f"GET {target} HTTP/1.1\r\n{headers}\r\n".encode())
    return client


@contextlib.contextmanager
def stalled(urls: Iterable[str], encoding: str = "identity") -> Iterator[list[int]]:
    """Asks for all at once and reads only each status, which it returns."""
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(send(url, encoding)) for url in urls]
        yield [int(client.recv(12, socket.MSG_WAITALL).split()[1]) for client in clients]


def abandon(urls: Iterable[str]) -> None:
    """Asks for all at once, and then closes every connection."""
    for client in [send(url, "gzip") for url in urls]:
        client.close()
