"""Explaining why one of botocore's credential providers gave no keys.

The text of an exception is never shown here: it can quote a reply or a file that contains keys.
"""

import shlex
import sys
from http import HTTPStatus
from pathlib import Path

from botocore import exceptions as boto

from fedtui.aws.explain import explain, explain_network_failure, not_aws, with_mfa_advice
from fedtui.aws.explain_refusals import explain_server_trouble
from fedtui.aws.explain_settings import explain_settings_failure
from fedtui.aws.session import SentCall
from fedtui.errors import FedtuiError
from fedtui.findings import Field

# botocore's names for its providers.
_SSO = "sso"
_LOGIN = "login"
_PROCESS = "custom-process"
_CONTAINER = "container-role"
_WEB_IDENTITY = "assume-role-with-web-identity"


def explain_provider_failure(
    failure: Exception, provider_name: str, profile: str, call: SentCall | None
) -> FedtuiError:
    """Return the cause and the next step. `call` is the last request that the provider sent."""
    if call is None:
        return _explain_local_failure(failure, provider_name, profile)
    problem = _explain_failed_call(failure, provider_name, profile, call)
    return with_mfa_advice(problem) if call.has_mfa_code else problem


def _explain_local_failure(failure: Exception, provider_name: str, profile: str) -> FedtuiError:
    """Explain a failure that came before anything was sent."""
    known = _explain_sign_in_failure(failure, profile) or explain_settings_failure(failure)
    if known:
        return known
    if provider_name == _SSO:
        return _problem(f"The saved SSO sign-in of profile {profile} is empty or damaged.", _sso_login(profile))
    if provider_name == _LOGIN:
        return _problem(f"The saved sign-in of profile {profile} is empty or damaged.", _aws_login(profile))
    if provider_name == _PROCESS:
        return _problem(
            f"The credential_process of profile {profile} did not give valid credentials.",
            'Check the command in that setting. The command must print JSON with "Version": 1, '
            "AccessKeyId and SecretAccessKey, and any Expiration must be in the future.",
        )
    if provider_name == _CONTAINER:
        return _problem(
            "The settings for container credentials cannot be used.",
            "AWS_CONTAINER_CREDENTIALS_FULL_URI must be an HTTPS, loopback, ECS or EKS address, "
            "and the authorization token must be one line.",
        )
    if provider_name == "env":
        return _problem(
            "The credentials in the environment cannot be used.",
            "Check that AWS_CREDENTIAL_EXPIRATION is a time such as 2030-01-15T14:00:00Z, or unset the variable.",
        )
    return _problem(
        f"The credentials of profile {profile} cannot be read ({type(failure).__name__}).",
        "Check the profile's settings in the AWS config and credentials files, and any file that they name.",
    )


def _explain_failed_call(failure: Exception, provider_name: str, profile: str, call: SentCall) -> FedtuiError:
    """Explain a failure that came during or after a request."""
    network_problem = explain_network_failure(call.network_failure or failure, call.endpoint)
    if network_problem:
        return network_problem
    if isinstance(failure, boto.ClientError):
        return _explain_refusal(failure, provider_name, profile, call)
    # Server trouble comes first, because botocore reports any failure to renew as an expired sign-in.
    known = explain_server_trouble(call.status, call.endpoint) or _explain_sign_in_failure(failure, profile)
    if known:
        return known
    if isinstance(failure, OSError) and failure.filename:
        return _problem(
            f"The renewed sign-in of profile {profile} cannot be saved in {Path(failure.filename).parent}: "
            f"{failure.strerror}.",
            "Check the folder's permissions and the free space.",
        )
    if provider_name == _CONTAINER and call.status != HTTPStatus.OK:
        return _problem(
            f"The container credentials endpoint {call.endpoint} refused the request with HTTP {call.status}.",
            "Check the container's role, and the AWS_CONTAINER_… environment variables.",
        )
    if provider_name == _LOGIN and call.status != HTTPStatus.OK:
        return _problem(f"AWS did not renew the sign-in of profile {profile}.", _aws_login(profile))
    # A RuntimeError means expired keys. For aws login those are the saved keys, not the reply's.
    if isinstance(failure, RuntimeError) and provider_name != _LOGIN:
        return _problem(
            f"The credentials from {call.endpoint} have already expired.",
            "Check this computer's clock, and try again.",
        )
    return not_aws(call.endpoint)


def _explain_refusal(failure: boto.ClientError, provider_name: str, profile: str, call: SentCall) -> FedtuiError:
    """Explain an error reply. For a sign-in, the advice differs from that for our own calls."""
    if provider_name == _SSO and call.status == HTTPStatus.UNAUTHORIZED:
        return _signed_out_of_sso(profile)
    problem = explain(failure, call.action, call.endpoint)
    problem.field = Field.ISSUER  # The profile is at fault, not a field of the request.
    if not problem.aws_code or problem.is_transient:
        return problem
    if provider_name == _SSO:
        return problem.reworded(
            f"SSO gave no credentials for profile {profile}.",
            f"Check the profile's sso_account_id and sso_role_name. {_sso_login(profile)}",
        )
    if provider_name == _LOGIN:
        return problem.reworded(f"AWS did not renew the sign-in of profile {profile}.", _aws_login(profile))
    if provider_name == _WEB_IDENTITY:
        return problem.reworded(
            "AWS refused the web identity token.",
            "Renew the web identity token file, and check the role's trust policy.",
        )
    return problem.reworded(f"The role of profile {profile} cannot be assumed. {problem.what}")


def _explain_sign_in_failure(failure: Exception, profile: str) -> FedtuiError | None:
    """Explain the exceptions that botocore has for SSO and for aws login."""
    match failure:
        case boto.SSOError() | boto.TokenRetrievalError():
            return _signed_out_of_sso(profile)
        case boto.LoginInsufficientPermissions():
            what = f"The profile {profile} is not allowed to renew its sign-in."
            return _problem(what, "Ask an administrator to allow signin:CreateOAuth2Token.")
        case boto.LoginError():
            what = f"The sign-in of profile {profile} has expired, or you have not signed in yet."
            return _problem(what, _aws_login(profile))
        case boto.MissingDependencyException():
            what = f"The profile {profile} was made by aws login, which needs a library that is not installed."
            return _problem(
                what, f"Install the library with this command, and start fedtui again: {_command_to_install_crt()}"
            )
    return None


def _signed_out_of_sso(profile: str) -> FedtuiError:
    what = f"The SSO sign-in of profile {profile} has expired, or you have not signed in yet."
    return _problem(what, _sso_login(profile))


def _sso_login(profile: str) -> str:
    return f"Run: aws sso login --profile {shlex.quote(profile)}"


def _aws_login(profile: str) -> str:
    return f"Run: aws login --profile {shlex.quote(profile)}"


def _command_to_install_crt() -> str:
    """Return the command that adds botocore's CRT extra, for the tool that installed fedtui."""
    environment = Path(sys.prefix)
    if (environment / "pipx_metadata.json").exists():
        return 'pipx inject fedtui "botocore[crt]"'
    if (environment / "uv-receipt.toml").exists():
        return f'uv pip install --python {shlex.quote(sys.executable)} "botocore[crt]"'
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'{python} -m pip install "botocore[crt]"'


def _problem(what: str, next_step: str) -> FedtuiError:
    return FedtuiError(what, next_step, field=Field.ISSUER)
