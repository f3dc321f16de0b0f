"""How a server is set up."""

import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass

DEFAULT_PORT = 5151


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True, slots=True)
class Settings:
    data_dir: str
    host: str = "127.0.0.1"
    #: None is the default port, or another if that is taken.
    port: int | None = None
    token: str | None = None
    read_only: bool = False
    public: bool = False
    workers: int = 1
    #: The path under which a proxy shows the server, such as "/alignments".
    prefix: str = ""
    #: The names by which a proxy's visitors know the server.
    allowed_hosts: Sequence[str] = ()
    #: The sites that may show the viewer in a frame.
    embed_origins: Sequence[str] = ()
    log_requests: bool = False
