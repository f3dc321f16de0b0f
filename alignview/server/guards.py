"""Who may ask what. docs/access.md gives the rules and their reasons."""

import hashlib
import hmac
from urllib.parse import urlencode, urlsplit

from flask import Flask, redirect, request
from werkzeug import Response
from werkzeug.exceptions import Forbidden, Unauthorized

from alignview.server.service import service
from alignview.server.settings import is_loopback

COOKIE_DAYS = 30
_OPEN_ROUTES = ("about.health",)


def install(app: Flask) -> None:
    app.before_request(_check_host)
    app.before_request(_check_origin)
    app.before_request(_check_token)
    app.after_request(_add_headers)


def refuse_if_read_only() -> None:
    if service().settings.read_only:
        raise Forbidden("This server is read-only, so its library cannot be changed.")


def _check_host() -> None:
    """A page elsewhere can point its own name at this machine, but cannot hide that name."""
    settings = service().settings
    if settings.token or not is_loopback(settings.host):
        return
    try:
        host = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host) and host not in map(str.lower, settings.allowed_hosts):
        raise Forbidden("This server answers only as localhost. Open the address that it printed.")


def _check_origin() -> None:
    reading = request.method in ("GET", "HEAD") and "Upgrade" not in request.headers
    origin = request.headers.get("Origin")
    own = (request.host, *map(str.lower, service().settings.allowed_hosts))
    if not reading and origin is not None and origin.partition("://")[2] not in own:
        raise Forbidden("A page from another site may not change the library or stream from it.")
    from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if from_elsewhere and request.headers.get("Sec-Fetch-Mode") in ("no-cors", "cors"):
        raise Forbidden("A page from another site may not read from the library.")


def _check_token() -> Response | None:
    token = service().settings.token
    if not token or request.endpoint in _OPEN_ROUTES:
        return None
    # Cookies ignore ports, so the name tells apart the servers of one host.
    proof = hashlib.sha256(f"cookie {token}".encode()).hexdigest()
    cookie = f"alignview_{hashlib.sha256(proof.encode()).hexdigest()[:8]}"

    def same(offered: str | None, expected: str) -> bool:
        return hmac.compare_digest((offered or "").encode(), expected.encode())

    if same(request.args.get("token"), token):
        if request.blueprint != "pages" or request.path.startswith("/api/"):
            return None
        # Leave the token out of the address bar, and so out of shared links.
        rest = urlencode([(k, v) for k, v in request.args.items(multi=True) if k != "token"])
        response = redirect(request.script_root + request.path + (f"?{rest}" if rest else ""))
        # In another site's frame a browser keeps only a secure cookie that is partitioned.
        framed = (
            bool(service().settings.embed_origins)
            and request.headers.get("Sec-Fetch-Dest") == "iframe"
        )
        response.set_cookie(
            cookie,
            proof,
            COOKIE_DAYS * 86400,
            httponly=True,
            samesite="None" if framed else "Lax",
            secure=request.is_secure or framed,
            partitioned=framed,
        )
        return response
    bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
    if same(bearer, token) or same(request.cookies.get(cookie), proof):
        return None
    raise Unauthorized(
        "This server needs its token. Open the address that it printed, "
        "or send the header 'Authorization: Bearer TOKEN'."
    )


def _add_headers(response: Response) -> Response:
    framers = " ".join(service().settings.embed_origins) or "'none'"
    response.headers["Content-Security-Policy"] = (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
        f"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors {framers}"
    )
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers.setdefault("Cache-Control", "no-cache")
    return response
