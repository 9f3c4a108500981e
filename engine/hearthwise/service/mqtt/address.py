"""Where a broker is, and how to be let in."""

from __future__ import annotations

import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from paho.mqtt.enums import MQTTProtocolVersion

from hearthwise.domain.errors import BrokerError, InputError
from hearthwise.service.secrets import secret

PASSWORD_VARIABLE = "HEARTHWISE_MQTT_PASSWORD"
PASSWORD_FILE_VARIABLE = f"{PASSWORD_VARIABLE}_FILE"

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_VERSIONS = {
    None: (MQTTProtocolVersion.MQTTv5, MQTTProtocolVersion.MQTTv311),
    "5": (MQTTProtocolVersion.MQTTv5,),
    "3.1.1": (MQTTProtocolVersion.MQTTv311,),
}


@dataclass(frozen=True, slots=True)
class Tls:
    """The PEM files for TLS. The broker's certificate and name are always verified."""

    ca: str | None = None
    """The authority to trust, in place of the system's."""
    cert: str | None = None
    key: str | None = None
    """The key of the client's certificate `cert`, unless that file holds it too."""

    def context(self) -> ssl.SSLContext:
        """Read the files, or raise `BrokerError`."""
        try:
            context = ssl.create_default_context(cafile=self.ca)
        except (OSError, ValueError) as error:
            raise BrokerError(f"{self.ca}: cannot read the authority's certificate: {error}") from None
        if self.ca:  # From Python 3.13 the default refuses a plain home-made authority.
            context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if self.cert:
            try:
                context.load_cert_chain(self.cert, self.key, password="")  # OpenSSL must not prompt.
            except (OSError, ValueError) as error:
                files = " and ".join(filter(None, (self.cert, self.key)))
                raise BrokerError(f"{files}: not a certificate with its unencrypted key: {error}") from None
        return context


@dataclass(frozen=True, slots=True)
class Address:
    """Where a broker is. Its text never shows the password.

    >>> print(Address.parse("mqtt://ha:secret@localhost"), Address.parse("mqtts://localhost?ca=ca.pem"))
    mqtt://localhost:1883 mqtts://localhost:8883
    """

    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    versions: tuple[MQTTProtocolVersion, ...] = _VERSIONS[None]
    """The versions of the protocol to try, in order."""
    tls: Tls | None = None

    @classmethod
    def parse(cls, url: str) -> Address:
        """Read `mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT][?version=…&ca=…&cert=…&key=…]`."""
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            port = _PORTS.get(parts.scheme) if parts.port is None else parts.port
        except ValueError:
            raise _bad_address("its host or port cannot be read") from None
        if parts.scheme not in _PORTS:
            raise _bad_address("it starts with neither mqtt:// nor mqtts://")
        if not parts.hostname or not port:
            raise _bad_address("it names no host" if port else "there is no port 0")
        if parts.path.strip("/") or parts.fragment:
            raise _bad_address("something follows the host and port")
        pairs = (each.partition("=") for each in parts.query.split("&") if each)
        options = {name: unquote(value) for name, _, value in pairs}
        if (version := options.pop("version", None)) not in _VERSIONS:
            raise _bad_address("its version is neither 5 nor 3.1.1")
        if options.keys() - {"ca", "cert", "key"} or not all(options.values()):
            raise _bad_address("its options can only be version=, ca=, cert= and key=")
        if options and parts.scheme != "mqtts":
            raise _bad_address("ca, cert and key need mqtts://")
        if "key" in options and "cert" not in options:
            raise _bad_address("it has a key and no cert")
        password = unquote(parts.password) if parts.password else _password()
        user = unquote(parts.username) if parts.username else None
        tls = Tls(**options) if parts.scheme == "mqtts" else None
        return cls(parts.hostname, port, user, password, _VERSIONS[version], tls)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def _password() -> str | None:
    try:
        return secret(PASSWORD_VARIABLE, "password")
    except InputError as error:
        raise BrokerError(str(error)) from None


def _bad_address(cause: str) -> BrokerError:
    return BrokerError(f"the broker's address must be like mqtt://localhost:1883, but {cause}")
