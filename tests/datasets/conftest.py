import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sklearn_tfeeg.datasets import _bonn, _mental_arithmetic, _neonatal


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        if name not in self.server.files:
            self.send_error(404)
            return
        content = self.server.files[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:100] if name in self.server.cut_off else content)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Point every loader at a loopback server, so that no test can reach the network."""
    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.files, httpd.asked, httpd.cut_off = {}, [], set()
        for module in (_bonn, _mental_arithmetic, _neonatal):
            monkeypatch.setattr(module.SOURCE, "url", f"http://127.0.0.1:{httpd.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=httpd.serve_forever, args=(0.005,))
        thread.start()
        yield httpd
        httpd.shutdown()
        thread.join()


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path, real_data):
    """An empty cache. `real_data` comes first: it reads the variable removed here."""
    monkeypatch.delenv("TFEEG_DATA", raising=False)
    monkeypatch.setattr("pooch.os_cache", lambda project: tmp_path / "cache" / project)
    return tmp_path / "cache" / "sklearn-tfeeg"
