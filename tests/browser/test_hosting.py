import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.helpers.files_over_http import Handler, serving_files
from tests.helpers.making import random_cells
from tests.helpers.serving import answers, free_port, until

CELLS = random_cells(6000, 900)
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log error.log; events {{}}
http {{
  log_format upstreams '$upstream_addr $status $uri';
  access_log access.log upstreams;
  client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp;
  uwsgi_temp_path tmp; scgi_temp_path tmp;
  upstream alignview {{ server 127.0.0.1:{0}; server 127.0.0.1:{1} backup; }}
  server {{
    listen 127.0.0.1:{port};
    location /msa/ {{
      proxy_pass http://alignview;
      proxy_http_version 1.1;
      proxy_set_header Host $http_host;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection upgrade;
    }}
  }}
}}
"""


@pytest.mark.skipif(not shutil.which("nginx"), reason="nginx is not on the PATH")
def test_behind_nginx_a_page_carries_on_when_its_server_is_killed(
    start_server, write, new_screen, tmp_path
):
    first, second = start_server(write(CELLS), "--prefix", "/msa"), start_server("--prefix", "/msa")
    port = free_port()
    config = write(NGINX.format(first.port, second.port, port=port), "nginx.conf")
    with subprocess.Popen(["nginx", "-p", tmp_path, "-e", "error.log", "-c", config]) as nginx:
        try:
            until(lambda: answers(port))
            screen = new_screen(f"http://127.0.0.1:{port}/msa/a/{first.id}")
            screen.ask("setInterval(() => stage.move((camera) => camera.pan(0, 900)), 50)")
            screen.until("stage.scene.camera.rows.start > 300")
            first.kill()
            screen.until("stage.scene.camera.box().row_end === 6000").check_cells(CELLS)
            screen.click("Library")
            expect(screen.page.locator(".item")).to_contain_text("6,000 × 900")
            assert screen.page.url == f"http://127.0.0.1:{port}/msa/"
            until(lambda: f":{second.port} 101 " in (tmp_path / "access.log").read_text())
        finally:
            nginx.terminate()


def test_only_an_allowed_site_can_frame_the_viewer(
    start_server, write, new_screen, tmp_path, monkeypatch
):
    monkeypatch.setattr(Handler, "content_type", "text/html")
    with serving_files(tmp_path) as site, serving_files(tmp_path) as other:
        origins = [each.url.replace("127.0.0.1", "localhost") for each in (site, other)]
        server = start_server(
            write(["ACGT"]), "--embed-origin", origins[0], "--token", "sesame", wait=False
        )
        write(f'<iframe width="1000" height="500" src="{server.url}"></iframe>', "host.html")
        page = new_screen(watch_policy=False).page
        page.goto(f"{origins[0]}/host.html")
        expect(page.frame_locator("iframe").locator(".status")).to_contain_text("1 row × 4 columns")
        until(
            lambda: page.frames[1].evaluate("document.getElementById('app').screen.stage.complete")
        )
        with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
            page.goto(f"{origins[1]}/host.html")
