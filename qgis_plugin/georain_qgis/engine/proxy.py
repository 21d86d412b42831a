"""Pass the proxy of QGIS on to pip and to the engine."""

from __future__ import annotations

from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QNetworkProxy

# pip cannot use SOCKS without another package, but then says so, and does not go around the proxy.
_SCHEMES = {
    QNetworkProxy.ProxyType.HttpProxy: "http",
    QNetworkProxy.ProxyType.HttpCachingProxy: "http",
    QNetworkProxy.ProxyType.Socks5Proxy: "socks5h",
}


def variables() -> dict[str, str]:
    """Empty if QGIS has no proxy of its own. Python then finds the system's.

    A password goes into the environment, as other users can read a command line.
    """
    if not QgsSettings().value("proxy/proxyEnabled", False, bool):
        return {}
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    if proxy.type() not in _SCHEMES or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    address = f"{_SCHEMES[proxy.type()]}://{login}{proxy.hostName()}:{proxy.port()}"
    found = {"http_proxy": address, "https_proxy": address}
    hosts = (urlsplit(url if "//" in url else f"//{url}").hostname for url in manager.noProxyList())
    if direct := ",".join(filter(None, hosts)):
        found["no_proxy"] = direct
    return found
