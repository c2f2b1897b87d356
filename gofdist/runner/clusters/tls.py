"""Certificates with which a cluster's processes recognise each other, and nobody else."""

import datetime
import os
import ssl
from pathlib import Path
from typing import Literal

from distributed.security import Security

from gofdist.errors import InputError, missing_extra

Role = Literal["scheduler", "worker", "client"]

ROLES: tuple[Role, ...] = ("scheduler", "worker", "client")
AUTHORITY = "ca.pem"


def security_from(folder: str | os.PathLike[str] | None, *roles: Role) -> Security:
    """Without a folder, whatever Dask's own configuration says."""
    if folder is None:
        return Security()
    root = Path(folder).expanduser().absolute()
    files = {"tls_ca_file": root / AUTHORITY}
    for role in roles:
        files |= {f"tls_{role}_cert": root / f"{role}.pem", f"tls_{role}_key": root / f"{role}.key"}
    if missing := [path.name for path in files.values() if not os.access(path, os.R_OK)]:
        raise InputError(
            f"cannot read {', '.join(missing)} in {folder}; `gofdist certificates` makes them."
        )
    security = Security(require_encryption=True, **{key: str(path) for key, path in files.items()})
    try:
        for role in roles:
            security.get_connection_args(role)
    except (ssl.SSLError, OSError) as error:
        raise InputError(f"the certificates in {folder} cannot be used: {error}.") from None
    return security


def make_certificates(folder: str | os.PathLike[str], days: int) -> None:
    """The authority's own key is thrown away, so that nobody can ever sign another."""
    root = Path(folder).expanduser()
    files = _signed_files(days)
    try:
        if root.exists() and (not root.is_dir() or any(root.iterdir())):
            raise InputError(f"{folder} exists and is not an empty folder: choose a new one.")
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name, content in files.items():
            (root / name).touch(mode=0o600, exist_ok=False)
            (root / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}.") from None


def _signed_files(days: int) -> dict[str, bytes]:
    try:
        from cryptography import x509
        from cryptography.hazmat.primitives import hashes, serialization
        from cryptography.hazmat.primitives.asymmetric import ec
    except ImportError:
        raise missing_extra("making certificates", "tls") from None

    now, pem = datetime.datetime.now(datetime.UTC), serialization.Encoding.PEM
    signer = ec.generate_private_key(ec.SECP256R1())

    def name(role: str) -> x509.Name:
        return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"gofdist {role}")])

    def certificate(role: str, key: ec.EllipticCurvePrivateKey) -> bytes:
        issuer = x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key())
        usage = x509.KeyUsage(
            digital_signature=True,
            key_cert_sign=key is signer,
            crl_sign=key is signer,
            content_commitment=False,
            key_encipherment=False,
            data_encipherment=False,
            key_agreement=False,
            encipher_only=False,
            decipher_only=False,
        )
        return (
            x509.CertificateBuilder()
            .subject_name(name(role))
            .issuer_name(name("authority"))
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - datetime.timedelta(days=1))  # clocks differ
            .not_valid_after(now + datetime.timedelta(days=days))
            .add_extension(x509.BasicConstraints(ca=key is signer, path_length=None), True)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
            .add_extension(issuer, False)
            .add_extension(usage, True)  # Python 3.13 verifies strictly
            .sign(signer, hashes.SHA256())
            .public_bytes(pem)
        )

    files = {AUTHORITY: certificate("authority", signer)}
    for role in ROLES:
        key = ec.generate_private_key(ec.SECP256R1())
        files[f"{role}.pem"] = certificate(role, key)
        files[f"{role}.key"] = key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
    return files
