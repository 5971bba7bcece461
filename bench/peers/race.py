"""The command line that field.py and pitfalls.py share."""
import argparse
from collections.abc import Callable
from pathlib import Path

import protocol
import rivals
import trial
from trial import Task

OURS = (
    "{:22} {accuracy:.3f}  estimate {estimate:.3f}  over {over:.2f}"
    "  confidence {confidence:.2f} {seconds:6.2f} s"
)
THEIRS = " | {} {accuracy:.3f} {seconds:.2f} s"


def line(name: str, draws: list[Task], args: argparse.Namespace) -> str:
    """Returns our means over some draws of a task, then each peer's."""
    ours = trial.mean([
        trial.run_ssimv(args.binary, task, args.tell, args.flags.split())
        for task in draws
    ])
    text = OURS.format(name, **ours)
    for peer in [] if args.no_peers else rivals.suited_to(draws[0]):
        theirs = trial.mean([rivals.run(peer, task) for task in draws])
        text += THEIRS.format(peer, **theirs)
    return text


def parser(doc: str, names: list[str]) -> argparse.ArgumentParser:
    cli = argparse.ArgumentParser(
        description=doc,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("tasks", nargs="*", default=names, help=", ".join(names))
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument(
        "--data", type=Path, default="data", metavar="DIR",
        help="the folder of public data sets (default: data)",
    )
    cli.add_argument("--flags", default="", help="more flags for fit")
    cli.add_argument(
        "--tell", action="store_true",
        help="give fit the subjects or batches",
    )
    cli.add_argument("--no-peers", action="store_true")
    cli.add_argument("--repeats", type=int, help="draws of each task")
    cli.add_argument(
        "--save", type=Path, metavar="DIR",
        help="only write the first task's data, with truth/labels.csv",
    )
    return cli


def main(
    doc: str,
    names: list[str],
    make: Callable[[str, int, Path], Task],
    repeats: Callable[[Task], int],
) -> None:
    """Runs the tasks that the command line names.

    `make` draws one from its name, a seed and the data folder, and `repeats`
    says how many draws a task gets by default.
    """
    cli = parser(doc, names)
    args = cli.parse_args()

    def draw(name: str, seed: int) -> Task:
        try:
            return make(name, seed, args.data)
        except FileNotFoundError as error:
            cli.error(f"no {error.filename}; see docs/studies.md")
        except LookupError as error:
            cli.error(f"{name}: {error}")

    if args.save:
        task = draw(args.tasks[0], 0)
        trial.save(args.save, task, args.tell)
        protocol.save(args.save / "truth", {}, task.y)
        return
    for name in args.tasks:
        first = draw(name, 0)
        seeds = range(1, args.repeats or repeats(first))
        draws = [first, *(draw(name, seed) for seed in seeds)]
        print(line(name, draws, args), flush=True)
