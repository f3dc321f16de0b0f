"""Uploads that take a while."""

import socket

from tests.helpers.making import PROTEIN, fasta, random_cells
from tests.helpers.serving import call

ALL = "/api/alignments"
LARGE = fasta(random_cells(12_000, 500, PROTEIN)).encode()


def half_upload(server, query):
    """An upload that has sent most of its bytes, and waits."""
    connection = socket.create_connection(("127.0.0.1", server.port))
    head = f"POST {ALL}?{query} HTTP/1.1\r\nHost: localhost\r\n"
    head += f"Content-Length: {2 * len(LARGE)}\r\n\r\n"
    connection.sendall(head.encode() + LARGE)
    return connection


def statuses(server):
    return [about["status"] for about in call(server.root + ALL)[1]["alignments"]]
