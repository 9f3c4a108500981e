import ssl
import subprocess

import pytest

from hearthwise.domain.errors import BrokerError
from hearthwise.service.mqtt.address import PASSWORD_FILE_VARIABLE, PASSWORD_VARIABLE, Address, Tls
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.runtime.clocks import ReadingsClock
from support.commands import hearthwise
from support.homes import at
from support.live import serving
from support.mosquitto import Mosquitto, find_program

pytestmark = pytest.mark.usefixtures("mosquitto")


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """An authority, and certificates from it for a client, for 127.0.0.1 and for another name."""
    folder = tmp_path_factory.mktemp("keys")
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:false"
    for name, more in {
        "ca": "-addext keyUsage=keyCertSign",
        "client": signed,
        "server": f"{signed} -addext subjectAltName=IP:127.0.0.1",
        "misnamed": f"{signed} -addext subjectAltName=DNS:elsewhere.invalid",
    }.items():
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


def secure(folder, keys, *settings, name="server"):
    files = (f"cafile {keys}/ca.pem", f"certfile {keys}/{name}.pem", f"keyfile {keys}/{name}.key")
    return Mosquitto(folder, "allow_anonymous true", *files, *settings)


def test_a_named_authority_need_not_meet_the_strict_checks_of_python_3_13(keys, monkeypatch):
    usual = ssl.create_default_context

    def strict(**options):
        context = usual(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    own = Tls(ca=f"{keys}/ca.pem").context()
    assert not own.verify_flags & ssl.VERIFY_X509_STRICT
    assert (own.verify_mode, own.check_hostname) == (ssl.CERT_REQUIRED, True)
    assert Tls().context().verify_flags & ssl.VERIFY_X509_STRICT


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_a_home_is_served_over_tls_with_a_client_certificate(flat, keys, tmp_path, version):
    with secure(tmp_path, keys, "require_certificate true") as server:
        url = f"mqtts://127.0.0.1:{server.port}?version={version}&ca={keys}/ca.pem"
        with pytest.raises(BrokerError, match="certificate"), Broker(url):
            pass
        with serving(
            flat, f"{url}&cert={keys}/client.pem&key={keys}/client.key", clock=ReadingsClock()
        ) as engine:
            engine.send("bed", "on", at("22:00"))
            engine.send("bed", "on", at("23:30"))
    assert engine.events[0]["activity"] == "Sleeping"


@pytest.mark.parametrize(("name", "options"), [("server", ""), ("misnamed", "?ca={}/ca.pem")])
def test_a_broker_that_cannot_prove_its_name_is_refused(keys, tmp_path, name, options):
    with secure(tmp_path, keys, name=name) as server:
        url = f"mqtts://127.0.0.1:{server.port}{options.format(keys)}"
        with pytest.raises(BrokerError, match="is not trusted"), Broker(url):
            pass


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("mqtt://127.0.0.1?ca={0}/ca.pem", "need mqtts"),
        ("mqtts://127.0.0.1?insecure=1", "options can only be"),
        ("mqtts://127.0.0.1?key={0}/client.key", "no cert"),
        ("mqtts://127.0.0.1?ca={0}/none.pem", "none.pem: cannot read"),
        ("mqtts://127.0.0.1?cert={0}/client.pem&key={0}/server.key", "not a certificate with its"),
    ],
)
def test_mistakes_show_before_any_connection(keys, url, cause):
    with pytest.raises(BrokerError, match=cause):
        Broker(url.format(keys))


def test_a_wrong_password_ends_run_and_is_not_shown(flat, tmp_path, monkeypatch):
    passwords = tmp_path / "passwords"
    subprocess.run([find_program("mosquitto_passwd"), "-b", "-c", passwords, "ha", "right"], check=True)
    with Mosquitto(tmp_path, f"password_file {passwords}") as server:
        url = f"mqtt://ha@127.0.0.1:{server.port}"
        monkeypatch.setenv(PASSWORD_VARIABLE, "mistaken")
        done = hearthwise(
            "run", "--home", flat.file, "--broker", url, "--state", tmp_path / "state", status=1
        )
        assert "not authorized" in done.stderr
        assert "mistaken" not in done.stdout + done.stderr

        monkeypatch.setenv(PASSWORD_FILE_VARIABLE, str(secret := tmp_path / "secret"))
        with pytest.raises(BrokerError, match="secret: cannot read the password"):
            Address.parse(url)
        secret.write_text("right\n")
        with Broker(url) as broker:
            assert broker.connected
