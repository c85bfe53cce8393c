"""The commands and their flags. What they need is imported when they run, so `--help` is quick."""

from typing import Annotated

import typer

from verifier.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _flag(name: str, metavar: str, help: str) -> object:
    return typer.Option(name, metavar=metavar, help=help)


# Numbers arrive as text, so that a bad one is reported in the chosen format like any other error.
Spec = Annotated[str, typer.Argument(metavar="SPEC", help="A spec file.")]
Output = Annotated[str | None, _flag("--output", "FILE", "Write the report to this file.")]
Program = Annotated[str | None, _flag("--program", "FILE", "Use this in place of the spec's.")]
Python = Annotated[
    str | None,
    _flag("--python", "PATH", "The program's interpreter.  [default: the active environment's]"),
]
Execute = Annotated[bool, typer.Option("--execute", help="Also run the real Python function.")]
Timeout = Annotated[str, _flag("--timeout", "SECONDS", "The limit for each check, cell or run.")]
Jobs = Annotated[str | None, _flag("--jobs", "N", "Worker processes.  [default: the cores]")]
AnyFormat = Annotated[str, _flag("--format", "FORMAT", "text, json, sarif, junit or html.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"verifier {__version__}")
        raise typer.Exit


@app.callback()
def verifier(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Prove that a protected input cannot change a program's decision, or show two cases that it
    treats differently.

    Exit codes: 0 all passed, 1 a check failed, 2 bad input or usage, 3 a check is undecided,
    4 a bug in the verifier.
    """


@app.command("check")
def check(
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Specs, or folders.")],
    format: AnyFormat = "text",
    output: Output = None,
    only: Annotated[
        list[str] | None, _flag("--only", "NAME", "Just this check; repeatable.")
    ] = None,
    timeout: Timeout = "60",
    jobs: Jobs = None,
    shard: Annotated[str | None, _flag("--shard", "I/N", "Run part I of N, from 1.")] = None,
    program: Program = None,
    python: Python = None,
    execute: Execute = False,
    emit_smt: Annotated[
        str | None, _flag("--emit-smt", "DIR", "Write each query as SMT-LIB.")
    ] = None,
    emit_tests: Annotated[
        str | None,
        _flag(
            "--emit-tests",
            "FILE",
            "Write each pair as a test: pytest, JUnit (`.java`) or C (`.c`).",
        ),
    ] = None,
) -> None:
    """Check spec files, or every spec under a folder."""
    from verifier.cli.checking import Request, check_command

    request = Request(
        paths, only or [], format, output, timeout, program, jobs, shard, emit_smt, emit_tests
    )
    raise typer.Exit(check_command(request._replace(python=python, execute=execute)))


@app.command("explain")
def explain(
    spec: Spec,
    check: Annotated[
        str | None, typer.Argument(metavar="[CHECK]", help="A check's name.  [default: all]")
    ] = None,
    format: AnyFormat = "text",
    output: Output = None,
    timeout: Timeout = "60",
    jobs: Jobs = None,
    program: Program = None,
    python: Python = None,
    execute: Execute = False,
) -> None:
    """Show both runs of a counterexample side by side."""
    from verifier.cli.checking import Request, check_command

    only = [] if check is None else [check]
    request = Request([spec], only, format, output, timeout, program, jobs, explained=True)
    raise typer.Exit(check_command(request._replace(python=python, execute=execute)))


@app.command("flows")
def flows(
    spec: Spec,
    format: Annotated[str, _flag("--format", "FORMAT", "text, json or html.")] = "text",
    output: Output = None,
    timeout: Timeout = "60",
    jobs: Jobs = None,
    program: Program = None,
    python: Python = None,
    execute: Execute = False,
) -> None:
    """Map which input can change which output."""
    from verifier.cli.mapping import flows_command

    raise typer.Exit(flows_command(spec, format, output, timeout, jobs, program, python, execute))


@app.command("run")
def run(
    spec: Spec,
    inputs: Annotated[str, _flag("--inputs", "FILE", "JSON Lines or CSV; - is standard input.")],
    output: Output = None,
    timeout: Timeout = "60",
    program: Program = None,
    python: Python = None,
) -> None:
    """Print the outcome for each case in a file of JSON Lines or CSV."""
    from verifier.cli.programs import run_command

    raise typer.Exit(run_command(spec, inputs, output, timeout, program, python))


@app.command("init")
def init(
    program: Annotated[str, typer.Argument(metavar="PROGRAM", help="A program or a model file.")],
    entry: Annotated[
        str | None, typer.Argument(metavar="[ENTRY]", help="The function to check.")
    ] = None,
    python: Python = None,
    data: Annotated[
        str | None, _flag("--data", "FILE", "A CSV table whose rows give the types and domains.")
    ] = None,
) -> None:
    """Print a starter spec for a program."""
    from verifier.cli.programs import init_command

    raise typer.Exit(init_command(program, entry, python, data))
