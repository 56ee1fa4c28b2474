"""What the fork server imports before it copies itself. Nothing heavy may be imported sooner."""

from contextlib import AbstractContextManager

from gaitkit.batch._fork_server import fork_server


def preloaded_fork_server() -> AbstractContextManager[None]:
    return fork_server(_for_command_and_kernels, _for_kernels)


def _for_command_and_kernels() -> None:
    from gaitkit.batch import _run  # noqa: F401
    from gaitkit.studies._core._registry import METHODS, STUDIES

    STUDIES.import_own()
    METHODS.import_own()


def _for_kernels() -> None:
    from gaitkit.batch._kernel import preload

    preload()
