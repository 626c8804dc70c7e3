"""exec --isolate, with the real bubblewrap."""

import os
import subprocess
import sys

import pytest

from tests.support.fake_aws import SECRET, TOKEN
from tests.support.isolation import need_isolation
from tests.support.programs import FEDTUI, eventually, need, paths_in, run
from tests.support.samples import POLICY, REQUEST, configure, save_template, script, template_text, write

KEYS = "[broker]\naws_access_key_id = AKIABROKER\naws_secret_access_key = PRIVATE\n"
SEARCH = "grep -Rls PRIVATE . ; echo searched"


@pytest.fixture(autouse=True)
def _bubblewrap():
    need_isolation()


def isolated(lines, *words):
    return [FEDTUI, "exec", *(words or REQUEST), "--isolate", "--", "sh", "-c", lines]


def link(path, target):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.symlink_to(target)


def succeeding(attempts, *words):
    """Return those of the shell commands that succeed in isolation."""
    lines = [f"if ({attempt}) 2> /dev/null; then echo {number}; fi" for number, attempt in enumerate(attempts)]
    result = run(*isolated("\n".join(lines), *words))
    assert result.status == 0, result
    return [attempts[int(number)] for number in result.out.split()]


def names_in(folder):
    return sorted(str(path.relative_to(folder)) for path in paths_in(folder))


def test_secrets_in_the_usual_places_are_hidden(aws, home):
    for name in (
        ".aws/sso/cache/token.json",
        ".aws/login/cache/token.json",
        ".aws/cli/cache/role.json",
        ".boto",
        ".awsvault/keys/broker",
        ".granted/secure-storage-aws-sso-tokens/work",
        ".config/granted/config",
        ".saml2aws",
        ".awsume/cache/session",
        ".cache/fedtui/tokens/one.json",
        "notes.txt",
    ):
        write(home / name, "PRIVATE")
    assert run(*isolated(SEARCH)) == (0, "./notes.txt\nsearched\n", "")


def test_secrets_are_hidden_wherever_variables_and_profiles_put_them(aws, home, monkeypatch):
    write(home / "odd place/notes.txt", "PRIVATE")
    for name in ("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE", "BOTO_CONFIG", "BOTO_PATH"):
        monkeypatch.setenv(name, str(write(home / "odd place" / name, "[PRIVATE]")))
    for name, inside in {
        "AWS_LOGIN_CACHE_DIRECTORY": "a",
        "AWS_VAULT_FILE_DIR": "a",
        "XDG_CACHE_HOME": "fedtui/a",
    }.items():
        write(home / name / inside, "PRIVATE")
        monkeypatch.setenv(name, str(home / name))
    write(home / "odd place/credentials", KEYS)
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", "~/odd place/credentials")
    for name in ("web-token", "key.pem", "keys.json"):
        write(home / name, "PRIVATE")
    profiles = f"[profile web]\nweb_identity_token_file = {home}/web-token\n"
    profiles += f"[profile helper]\ncredential_process = helper --private-key={home}/key.pem keys.json\n# PRIVATE"
    monkeypatch.setenv("AWS_CONFIG_FILE", write(home / "config", profiles).name)
    result = run(*isolated(SEARCH, *REQUEST, "--profile", "broker"))
    assert result[:2] == (0, "./odd place/notes.txt\nsearched\n")
    assert f"If another program replaces {home}/odd place/credentials" in result.err


def test_a_file_in_the_shell_command_of_a_credential_process_is_hidden(aws, home):
    for name in ("keys.json", "more keys.json", "notes.txt"):
        write(home / name, "PRIVATE")
    profiles = '[profile shell]\ncredential_process = sh -c "cat ~/keys.json|jq .Keys"\n'
    profiles += '[profile spaces]\ncredential_process = helper "more keys.json" "it\'s"'
    write(home / ".aws/config", profiles)
    assert run(*isolated(SEARCH)) == (0, "./notes.txt\nsearched\n", "")


def test_secrets_are_hidden_at_the_far_end_of_symbolic_links(aws, home):
    write(home / "dotfiles/notes.txt", "PRIVATE")
    link(home / ".aws", "dotfiles/aws")
    link(home / "dotfiles/aws/credentials", write(home / "dotfiles/keys", KEYS))
    link(home / "dotfiles/aws/sso", home / "elsewhere/sso")
    link(home / "elsewhere/sso/cache/token.json", write(home / "token", "PRIVATE"))
    link(home / "elsewhere/sso/loop", "loop")
    link(home / "elsewhere/sso/back", home / ".aws")
    assert run(*isolated(SEARCH, *REQUEST, "--profile", "broker"))[:2] == (0, "./dotfiles/notes.txt\nsearched\n")


def test_keys_that_are_replaced_while_the_command_runs_stay_hidden(aws, home, monkeypatch):
    files = [write(home / name, KEYS) for name in (".aws/credentials", "own/credentials", "pod/..data/token")]
    link(home / "pod/token", "..data/token")
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(files[1]))
    monkeypatch.setenv("AWS_WEB_IDENTITY_TOKEN_FILE", str(home / "pod/token"))
    with subprocess.Popen(isolated(f"echo; read -r _; {SEARCH}"), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as job:
        job.stdout.readline()
        for file in files:
            write(file.with_name("new"), KEYS).replace(file)
        write(home / "pod/..next/token", "PRIVATE")
        assert job.communicate(b"\n")[0] == b"searched\n"


def test_no_other_environment_or_token_file_can_be_read(aws, home, monkeypatch):
    monkeypatch.setenv("AWS_VAULT_FILE_PASSPHRASE", "issuer-secret")
    other = [FEDTUI, "exec", *REQUEST, "--renew", "--", "sh", "-c", "echo $AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE; cat"]
    with subprocess.Popen(other, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        token_file = process.stdout.readline().strip()
        attempts = [
            f"cat {token_file}",
            f"cat /proc/{process.pid}/environ",
            f"cat /proc/{process.pid}/root{token_file}",
            "env | grep -q issuer-secre[t]",
            'test -s "$AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"',
        ]
        assert succeeding(attempts, *REQUEST, "--renew") == attempts[-1:]


@pytest.mark.parametrize("exists", [True, False])
def test_the_aws_files_and_fedtui_s_own_can_be_neither_changed_nor_created_nor_moved(aws, home, exists):
    if exists:
        write(home / ".aws/config", "")
        configure(home, "")
        save_template(home, "audit", template_text())
    attempts = [
        "mkdir -p .aws && echo x >> .aws/config",
        "mkdir -p .config/fedtui && echo x >> .config/fedtui/config.toml",
        "mkdir -p .config/fedtui/templates && echo x >> .config/fedtui/templates/audit.toml",
        "mkdir -p .cache/fedtui && echo x > .cache/fedtui/planted",
        "rm .local/state/fedtui/*",
        *(f"mv {name} moved" for name in (".aws", ".config/fedtui", ".config", ".local/state", ".local", ".cache")),
        'mv "$HOME" "$HOME.moved"',
        "umount .aws",
    ]
    assert succeeding(attempts) == []


def test_files_that_flags_settings_and_variables_name_are_protected_too(aws, home, monkeypatch):
    write(home / "work/settings.toml", "templates_dir = '../team/templates'")
    link(home / "team/templates/linked.toml", write(home / "repo/linked.toml", template_text()))
    write(home / "work/job.toml", template_text())
    write(home / "work/policies/read.json", POLICY)
    monkeypatch.setenv("AWS_CONFIG_FILE", str(home / "not/yet/config"))
    files = ["work/settings.toml", "team/templates/new.toml", "repo/linked.toml", "work/job.toml", "not/yet/config"]
    attempts = [f"mkdir -p not/yet; echo x >> {name}" for name in (*files, "work/policies/read.json")]
    attempts += [f"mv {name} moved" for name in (*files, "work/policies", "work", "team", "repo", "not")]
    allowed = ["grep -q audit work/job.toml", "echo x > work/policies/notes", "ln work/policies/notes notes"]
    words = ["work/job.toml", "--config", "work/settings.toml", "--policy", "file://work/policies/read.json"]
    assert succeeding(attempts + allowed, *words) == allowed


def test_the_rest_of_the_home_folder_works_as_usual(aws, home):
    rename = f'{sys.executable} -c \'import os; os.rename(".cache/a", ".config/a")\''
    attempts = ["echo a > .cache/a", rename, "ln .config/a a", "mkdir .local/share", "fedtui sessions | grep -q audit"]
    assert succeeding(attempts) == attempts
    assert (home / "a").read_text() == "a\n"


@pytest.mark.parametrize("words", [[], ["--renew"]])
def test_it_leaves_nothing_behind_but_the_history(cli, aws, home, monkeypatch, words):
    monkeypatch.setenv("AWS_CONFIG_FILE", str(home / "not/yet/config"))
    cli("issue", *REQUEST)
    before = names_in(home)
    assert run(*isolated("kill -9 $$", *REQUEST, *words)).status == -9
    assert eventually(lambda: names_in(home) == before), names_in(home)


@pytest.mark.parametrize("other", ["another command", "its own background job"])
def test_a_command_that_ends_does_not_unprotect_one_that_goes_on(aws, home, other):
    attempt = "echo; read -r _; mkdir -p .aws && echo x > .aws/config || echo refused"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    lines = "echo; read -r _" if other == "another command" else f"exec 3<&0 2>&-; ({attempt}) <&3 &"
    with subprocess.Popen(isolated(lines, *REQUEST, "--renew"), **pipes) as first:
        first.stdout.readline()
        if other == "another command":
            with subprocess.Popen(isolated(attempt), **pipes) as second:
                second.stdout.readline()
                first.communicate(b"\n")
                assert second.communicate(b"\n")[0] == b"refused\n"
        else:
            first.stderr.read()  # Until fedtui has cleaned up.
            assert first.communicate(b"\n")[0] == b"refused\n"


@pytest.mark.parametrize("is_link", [False, True])
def test_a_profile_s_ca_bundle_stays_readable(aws, profiles, home, is_link):
    if is_link:
        link(profiles / "certs/ca.pem", write(home / "company.pem", "certificates\n"))
    else:
        write(profiles / "certs/ca.pem", "certificates\n")
    write(profiles / "config", f"[profile broker]\nca_bundle = {profiles}/certs/ca.pem")
    result = run(*isolated('cat "$AWS_CA_BUNDLE"; ls .aws', *REQUEST, "--profile", "broker"))
    assert result.out == "certificates\ncerts\n"


def test_a_folder_of_certificates_never_uncovers_the_keys(aws, profiles, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(profiles))
    assert run(*isolated("ls .aws", *REQUEST, "--profile", "broker"))[:2] == (0, "")


def test_without_renewal_the_command_has_the_token_in_its_environment(aws):
    assert run(*isolated("echo $AWS_SECRET_ACCESS_KEY $AWS_REGION")).out == f"{SECRET} eu-west-1\n"


def test_no_argument_of_the_isolating_programs_is_a_secret(aws, home, monkeypatch):
    for program in ("bwrap", "nsenter", "setpriv"):
        script(home / "bin" / program, f'echo {program} "$@" >> {home}/arguments; exec {need(program)} "$@"')
    monkeypatch.setenv("PATH", f"{home}/bin:{os.environ['PATH']}")
    port_token = run(*isolated("echo $AWS_CONTAINER_AUTHORIZATION_TOKEN", *REQUEST, "--renew")).out.strip()
    assert run(*isolated("true")).status == 0
    arguments = (home / "arguments").read_text()
    assert [word for word in ("bwrap", port_token, SECRET, TOKEN, "issuer-secret") if word in arguments] == ["bwrap"]


@pytest.mark.parametrize(
    "caller", ['exec "$@" <&- >&- 2>&-', 'exec env --ignore-signal=CHLD "$@"', 'AWS_CONFIG_FILE=<(:) "$@"']
)
def test_an_unusual_caller_changes_nothing(aws, home, caller):
    write(home / ".aws/credentials", KEYS)
    result = run("bash", "-c", caller, "-", *isolated("test -e .aws/credentials || exit 7", *REQUEST, "--renew"))
    assert result == (7, "", "")


def test_it_works_with_the_sandbox(home):
    write(home / ".aws/credentials", KEYS)
    assert run(*isolated(f"{SEARCH}; kill $$", *REQUEST, "--sandbox", "--renew")) == (-15, "searched\n", "")
    assert names_in(home) == [".aws", ".aws/credentials"]


def test_a_deleted_working_folder_is_refused(aws):
    result = run("sh", "-c", 'mkdir gone; cd gone; rmdir ../gone; exec "$@"', "-", *isolated("true"))
    assert (result.failed_with("working folder has been deleted"), aws.calls) == (True, [])


def test_a_working_folder_or_program_among_the_keys_is_refused(aws, home):
    script(home / ".aws/job", "true")
    assert run(*isolated("true"), cwd=home / ".aws").failed_with(".aws", "working folder")
    assert run(FEDTUI, "exec", *REQUEST, "--isolate", "--", ".aws/job").failed_with(".aws/job")
    assert aws.sent() == []


def test_without_bubblewrap_it_issues_and_runs_nothing(cli, aws, home, monkeypatch):
    monkeypatch.setenv("PATH", str(home))
    assert cli("exec", *REQUEST, "--isolate", "--", "/bin/echo", "ran").failed_with("bwrap", "install bubblewrap")
    assert aws.calls == []


@pytest.mark.parametrize("platform", ["darwin", "win32"])
def test_on_other_systems_it_issues_and_runs_nothing(cli, aws, monkeypatch, platform):
    with monkeypatch.context() as patch:
        patch.setattr("fedtui.export.isolation.namespaces.sys", type("System", (), {"platform": platform}))
        assert cli("exec", *REQUEST, "--isolate", "--", "echo", "ran").failed_with("only on Linux")
    assert aws.calls == []


def test_without_user_namespaces_it_issues_and_runs_nothing(aws, home):
    switch_off = 'echo 0 > /proc/sys/user/max_user_namespaces && exec "$@"'  # Only inside the new namespace.
    result = run(need("unshare"), "--map-root-user", "sh", "-c", switch_off, "-", *isolated("echo ran"))
    assert result.failed_with("Cannot isolate the command: bwrap:", "user namespaces")
    assert (aws.sent(), names_in(home)) == ([], [])


@pytest.mark.skipif(os.geteuid() != 0, reason="the other tests already run as an ordinary user")
def test_it_works_for_a_user_who_is_not_root(aws, home):
    write(home / ".aws/credentials", KEYS)
    lines = f"id -u; mv .config moved 2> /dev/null; ls; {SEARCH}"
    result = run(need("unshare"), "--map-user=4321", "--map-group=4321", *isolated(lines))
    assert result == (0, "4321\nsearched\n", "")
