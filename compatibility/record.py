"""Records what needs a built release: `python3 record.py CHECKOUT`.

Run it when a commit is released, after putting that commit into released/COMMIT. CHECKOUT is a
checkout of it in which `make all .venv/sureflow.ready` has run.
"""

import json
import shutil
import sys
from pathlib import Path

import answers
import command_line
import python_names
from release import RELEASED

if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    build = checkout / "build"
    shutil.rmtree(answers.SAVED, ignore_errors=True)
    answers.SAVED.mkdir()
    answers.save(build, answers.SAVED)
    for name, facts in {
        "flags": command_line.facts(command_line.help_pages(build)),
        "answers": answers.facts(answers.ask_all(build)),
        "saved": answers.saved_facts(build, answers.SAVED),
        "python": python_names.facts(checkout / "client/python/src"),
    }.items():
        text = json.dumps(facts, indent=0, sort_keys=True, ensure_ascii=False)
        (RELEASED / f"{name}.json").write_text(text + "\n")
