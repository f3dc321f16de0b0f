"""A loopback proxy that adds round-trip delay: python -m benchmarks.delay PORT MILLISECONDS."""

import asyncio
import sys
from contextlib import suppress


async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: float) -> None:
    queue: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()
    clock = asyncio.get_running_loop().time

    async def deliver() -> None:
        while (item := await queue.get())[1]:
            await asyncio.sleep(item[0] - clock())
            writer.write(item[1])
        writer.close()

    delivering = asyncio.create_task(deliver())
    with suppress(OSError):
        while data := await reader.read(1 << 16):
            queue.put_nowait((clock() + delay, data))
    queue.put_nowait((0, b""))
    await delivering


async def main(port: int, milliseconds: float) -> None:
    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        half = milliseconds / 2000
        with suppress(asyncio.CancelledError):
            await asyncio.gather(relay(reader, far_writer, half), relay(far_reader, writer, half))

    server = await asyncio.start_server(connect, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), float(sys.argv[2])))
