"""Where a process finds its AWS credentials. obstore knows variables and roles, but no profiles."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from gofdist.store.objects import StorageError, keep_secret

NO_CREDENTIALS = (
    "no AWS credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or "
    "AWS_PROFILE, or write ~/.aws/credentials, or give this machine a role."
)
_FILES = {"AWS_SHARED_CREDENTIALS_FILE": "~/.aws/credentials", "AWS_CONFIG_FILE": "~/.aws/config"}
_ROLE_VARIABLES = (
    *("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI"),
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
)
_ENDPOINTS = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")
_LEASE = timedelta(minutes=9)
"""botocore renews temporary credentials when they have ten minutes left."""


class Access(NamedTuple):
    options: dict[str, Any]
    """For obstore."""
    source: str
    """In words, for when they are refused."""


def s3_access() -> Access:
    """In the order of AWS's own tools: variables, the profile, and then the machine's role."""
    options, profile = _from_profile()
    if endpoint := next(filter(None, map(os.environ.get, _ENDPOINTS)), None):
        options["endpoint"] = endpoint
    if os.environ.get("AWS_ACCESS_KEY_ID"):
        return Access(options, "AWS_ACCESS_KEY_ID")
    if "credential_provider" in options:
        return Access(options, f"the AWS profile {profile}")
    if _is_on("AWS_SKIP_SIGNATURE"):
        return Access(options, "an anonymous user")
    if _is_on("AWS_EC2_METADATA_DISABLED") and not any(map(os.environ.get, _ROLE_VARIABLES)):
        raise StorageError(NO_CREDENTIALS)
    return Access(options, "this machine's role")


def _from_profile() -> tuple[dict[str, Any], str]:
    files = (Path(os.environ.get(name, usual)) for name, usual in _FILES.items())
    if not (os.environ.get("AWS_PROFILE") or any(map(_exists, files))):
        return {}, ""
    from botocore.configprovider import ConfiguredEndpointProvider
    from botocore.exceptions import BotoCoreError
    from botocore.session import Session

    session, options = Session(), dict[str, Any]()
    try:
        settings = session.get_scoped_config()
        endpoint = ConfiguredEndpointProvider(session.full_config, settings, "s3").provide()
        if not os.environ.get("AWS_ACCESS_KEY_ID"):
            finders = session.get_component("credential_provider")
            for role in ("iam-role", "container-role"):  # left to obstore
                finders.remove(role)
            if (found := session.get_credentials()) is not None:
                options["credential_provider"] = lambda: _leased(found)
    except BotoCoreError as error:
        raise StorageError(f"cannot use the AWS profile: {error}.") from None
    if endpoint:
        options["endpoint"] = endpoint
    if "region" in settings and not any(map(os.environ.get, ("AWS_REGION", "AWS_DEFAULT_REGION"))):
        options["region"] = settings["region"]
    return options, session.profile or "default"


def _leased(credentials: Any) -> dict[str, Any]:
    now = credentials.get_frozen_credentials()
    keep_secret(now.access_key, now.secret_key, now.token)
    return {
        "access_key_id": now.access_key,
        "secret_access_key": now.secret_key,
        "token": now.token,
        "expires_at": datetime.now(UTC) + _LEASE,
    }


def _exists(file: Path) -> bool:
    try:
        return file.expanduser().exists()
    except (OSError, RuntimeError):  # no home, or one that cannot be read
        return False


def _is_on(variable: str) -> bool:
    return os.environ.get(variable, "").lower() in ("true", "1")
