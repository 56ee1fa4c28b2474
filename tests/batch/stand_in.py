"""`gaitkit`, with a quick notebook that fails on demand in place of each subject's report.

Kernels, signals, locks and files are all real. A file `<subject>.fate` beside the manifest says
what befalls that subject.
"""

from pathlib import Path

import nbformat

from gaitkit.batch._preload import preloaded_fork_server
from gaitkit.cli import main

_CELL = """
import json, os, signal, time
from pathlib import Path
import numpy

home = Path(manifest).parent
with (home / "began.log").open("a") as log:
    print(subject, file=log)
fate_file = home / f"{subject}.fate"
fate = fate_file.read_text() if fate_file.exists() else ""
limits = {key: value for key, value in os.environ.items() if "_NUM_" in key}
Path(out, "threads.json").write_text(json.dumps(limits))
Path(out, "trials.csv").write_text(
    "dataset,study,subject,group,session,scenario,method,event,metric,trial,value\\n"
    f"{dataset},transitions,{subject},all,1,offline,fft,start,"
    f"balanced_accuracy,1,{settings.get('svm_c', 1)}\\n"
)
Path(out, "process.json").write_text(json.dumps([os.getppid(), numpy.random.random()]))
if fate == "kill its parent":
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(60)
if fate == "fail a control":
    from gaitkit.studies import ControlsBuilder, open_cohort

    builder = ControlsBuilder(open_cohort(manifest, dataset).load(subject))
    with builder.attempt("The control for muscle"):
        1 / 0
    builder.finish([]).save(out)
if fate == "die":
    os.kill(os.getpid(), signal.SIGKILL)
if fate == "raise":
    1 / 0
if fate == "fill":
    Path(out, "large").write_bytes(bytes(4_000_000))
if fate == "no room":
    raise OSError(28, os.strerror(28))
if fate == "hang":
    (home / "pids.partial").write_text(f"{os.getpid()} {os.getppid()}")
    (home / "pids.partial").rename(home / "pids")
    while fate_file.exists():
        time.sleep(0.05)
"""


def stand_in(replace):
    from gaitkit.batch import _outputs, _run, _work

    def task_for(member, workplace):
        file = Path(member.parameters["manifest"]).with_name("stand_in.ipynb")
        if not file.exists():
            cells = [nbformat.v4.new_code_cell(_CELL)]
            metadata = {"language_info": {"name": "python"}}
            nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), file)
        return _work.task_for(member, workplace)._replace(notebook=str(file))

    def write_report(out, stage, done, failures):
        stage.mkdir()
        (stage / "index.html").write_text(" ".join(map(str, done)))

    replace(_run, "task_for", task_for)
    replace(_outputs, "write_report", write_report)


if __name__ == "__main__":
    with preloaded_fork_server():
        stand_in(setattr)
        main()
