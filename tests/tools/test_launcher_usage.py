"""The launcher's help, and its answers to bad usage. Nothing boots."""

import pytest

from launcher import boot, cli, options
from launcher.options import MIB, Options


@pytest.mark.parametrize("command", [[], *([name] for name in cli.COMMANDS)], ids=str)
def test_every_command_has_help_with_an_example(faultline, command):
    result = faultline(*command, "--help")
    assert result.status == 0, result
    assert " ".join(["faultline", *command]) in result.stdout.lower().rpartition("example")[2]


@pytest.mark.parametrize("arguments, complaint", [
    ("rnu", "no command 'rnu'"),
    ("run --memory 8M", "no option --memory"),
    ("run ls /bin", "faultline run -- ls /bin"),
    ("run --mem 32", "not a size such as"),
    ("run --mem 64K", "from 2M to 3G, not 64K"),
    ("run --mem 4G", "from 2M to 3G, not 4G"),
    ("run --swap-size 4K", "--swap-size must be from 40K"),
    ("run --swap disk", "'ata', 'ram', 'none'"),
    ("run --set seed", "NAME=VALUE"),
    ("run --set a='b'", "quote"),
    ("run --timeout 0", "positive"),
    ("run --timeout nan", "positive"),
    ("run --repeatable --swap ata", "--repeatable"),
    ("run --swap none --swap-file x", "need --swap ata"),
    ("run --swap-file absent.img", "cannot open absent.img"),
    ("run --add absent.c", "no file or folder 'absent.c'"),
    ("run --add file:/tmp/x", "under /dev, /proc or /tmp"),
    ("linux", "give a command"),
])
def test_bad_usage_is_status_2_with_the_cause(faultline, tmp_path, arguments, complaint):
    (tmp_path / "file").touch()
    result = faultline(*arguments.split(), cwd=tmp_path)
    assert (result.status, result.output) == (2, b""), result
    assert complaint in result.stderr.replace("ata, ram, none", "'ata', 'ram', 'none'")


def test_options_become_kernel_settings_and_set_has_the_last_word():
    parser = options.new_parser("run", "", "", "")
    options.add_arguments(parser)
    argv = "--mem 6144k --swap ram --policy fifo --explain-pid 2 --set policy=lru -- x --mem"
    chosen, _ = options.parse(parser, argv.split())
    assert chosen.command == ["x", "--mem"]
    assert set(boot.kernel_words(chosen, None)) == {
        "stdio=link", "mem=6M", "swap=ram", "ramdisk=256M", "policy=lru", "explain=1",
        "explain_pid=2"}


def test_only_what_lives_in_ram_comes_on_top_of_mem():
    assert boot.machine_memory(Options(), root_size=5 * MIB) == 32 * MIB
    assert boot.machine_memory(Options(swap="ram"), root_size=5 * MIB) == 289 * MIB
    assert boot.machine_memory(Options(repeatable=True), root_size=5 * MIB) == 294 * MIB
