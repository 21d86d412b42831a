"""A server on this computer with the layout of the Copernicus DEM on AWS."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import rasterio


def tile_name(south, west, metres=30):
    corner = f"{'S' if south < 0 else 'N'}{abs(south):02}_00_{'W' if west < 0 else 'E'}"
    return f"Copernicus_DSM_COG_{ {30: 10, 90: 30}[metres] }_{corner}{abs(west):03}_00_DEM"


def tile_bytes(south, west, height_m, pixels=120):
    """The first pixel's centre is the north-west corner. `height_m` takes lon and lat."""
    step = 1 / pixels
    lon, lat = west + step * np.arange(pixels), south + 1 - step * np.arange(pixels)[:, None]
    corner = rasterio.Affine(step, 0, west - step / 2, 0, -step, south + 1 + step / 2)
    shape = {"count": 1, "height": pixels, "width": pixels, "dtype": "float32"}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs="EPSG:4326", transform=corner, **shape) as raster:
            raster.write(np.broadcast_to(height_m(lon, lat), (pixels, pixels)), 1)
        return memory.read()


class TileServer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/dem-{{metres}}m"
        self.files, self.requests = {}, []
        #: The next requests fail in these ways: "cut", "cut unseen", or an HTTP status.
        self.faults = []
        self.missing_status = 404
        for metres in (30, 90):
            self.files[f"/dem-{metres}m/tileList.txt"] = f"{tile_name(0, 10, metres)}\r\n".encode()

    def add(self, south, west, height_m=lambda lon, lat: 700.0, metres=30, pixels=120):
        name = tile_name(south, west, metres)
        path = f"/dem-{metres}m/{name}/{name}.tif"
        self.files[path] = tile_bytes(south, west, height_m, pixels)
        self.files[f"/dem-{metres}m/tileList.txt"] += f"{name}\r\n".encode()
        return path

    def tiles_asked(self):
        return [path.rpartition("/")[2] for path in self.requests if path.endswith(".tif")]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        content = self.server.files.get(self.path)
        if content is None or isinstance(fault, int):
            self.send_error(fault if isinstance(fault, int) else self.server.missing_status)
            return
        self.send_response(200)
        if fault != "cut unseen":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault else content)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with TileServer() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
