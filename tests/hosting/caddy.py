"""A real TLS proxy on loopback. It has a certificate of the test's own, and so asks no other host for one."""

import os
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import trustme

from benchmarks.mosquitto import free_port
from tests.helpers import wait_for

# The line with reverse_proxy is the manual's. The rest keeps Caddy to loopback and to the test's folder.
CADDYFILE = """
{{
    admin off
    auto_https off
    ocsp_stapling off
    skip_install_trust
    servers {{
        protocols h1 h2
    }}
}}
https://:{port} {{
    bind 127.0.0.1
    tls "{key_file}" "{key_file}"
    reverse_proxy {upstream}
}}
"""


def is_listening(port):
    with socket.socket() as caller:
        return caller.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def tls_proxy(folder, upstream):
    """Yield the outer address, and a context in which a client trusts it."""
    program = shutil.which("caddy") or shutil.which("caddy", path=Path(sys.executable).parent)
    if not program:
        pytest.skip("Caddy is not installed")
    authority = trustme.CA()
    key_file = folder / "proxy.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(key_file)
    trusting = ssl.create_default_context()
    authority.configure_trust(trusting)

    port = free_port()
    (folder / "Caddyfile").write_text(CADDYFILE.format(port=port, key_file=key_file, upstream=upstream))
    environment = os.environ | {"XDG_DATA_HOME": str(folder), "XDG_CONFIG_HOME": str(folder)}
    with subprocess.Popen([program, "run"], cwd=folder, env=environment) as caddy:
        try:
            wait_for(lambda: caddy.poll() is not None or is_listening(port), "the proxy")
            assert caddy.poll() is None
            yield f"https://127.0.0.1:{port}", trusting
        finally:
            caddy.kill()
