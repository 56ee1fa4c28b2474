import io
import sys

import pytest

from gaitkit import cli


@pytest.mark.parametrize(
    ("encoding", "written"),
    [
        ("cp932", "11 uV 歩 \\xe9"),
        ("gbk", "11 uV 歩 é"),
        ("ascii", "11 uV \\u6b69 \\xe9"),
        ("cp1251", "11 µV \\u6b69 \\xe9"),
        ("utf-8", "11 µV 歩 é"),
    ],
)
def test_any_commands_output_survives_the_code_page(monkeypatch, encoding, written):
    def command(**_):
        for stream in (sys.stdout, sys.stderr):
            print("11 µV 歩 é", end="\udcff", file=stream, flush=True)

    streams = [io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2)]
    with monkeypatch.context() as patch:
        patch.setattr(cli, "app", command)
        patch.setattr("warnings.formatwarning", None)
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        cli.main()
    assert {stream.buffer.getvalue() for stream in streams} == {written.encode(encoding) + b"\xff"}
