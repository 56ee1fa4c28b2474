"""papermill only warns of a parameter that a notebook lacks, and then runs on the defaults."""

import ast

from gaitkit._errors import InputError, suggest

_INJECTED = "# Parameters\n"


def check_parameters() -> None:
    """Refuse a parameter from papermill that the notebook does not have.

    Call it in the cell after the parameters. Without papermill it does nothing.

    Examples
    --------
    >>> from gaitkit.studies import check_parameters
    >>> check_parameters() is None
    True
    """
    from IPython import get_ipython

    shell = get_ipython()
    cells = shell.user_ns["In"][-3:-1] if shell else []
    if len(cells) == 2 and cells[1].startswith(_INJECTED):
        declared, given = map(_assigned, cells)
        if unknown := [name for name in given if name not in declared]:
            lines = (f"There is no parameter '{n}'. {suggest(n, declared)}" for n in unknown)
            raise InputError("\n".join(lines))


def _assigned(cell: str) -> list[str]:
    """What is left of each `=`. A name such as `epoch.s` is a mistake to report as well."""
    statements = [node for node in ast.parse(cell).body if isinstance(node, ast.Assign)]
    annotated = [node.target for node in ast.parse(cell).body if isinstance(node, ast.AnnAssign)]
    return [ast.unparse(name) for name in (*(s.targets[0] for s in statements), *annotated)]
