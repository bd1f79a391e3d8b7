"""`labkit app` and `labkit notebooks`."""

from pathlib import Path
from typing import Annotated

import typer

from labkit.core.files import bundled, write_whole

NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Don't open a browser.")]


def app(
    port: Annotated[
        int | None, typer.Option(metavar="N", help="By default 5006, or else any that is free.")
    ] = None,
    address: Annotated[
        str, typer.Option(metavar="A", help="0.0.0.0 serves everyone on your network.")
    ] = "127.0.0.1",
    no_browser: NoBrowser = False,
) -> None:
    """Open the laboratory in a browser."""
    from labkit.ui.server import serve

    serve(port, address, browser=not no_browser)


def notebooks(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("labkit-notebooks"),
    no_browser: NoBrowser = False,
) -> None:
    """Copy the course to a folder, never over a changed file, and open it in JupyterLab."""
    course = copy_course(folder)
    # JupyterLab would ask the internet for news, updates and extensions.
    offline = [
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    opening = [f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{course[0].name}"]

    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(opening + offline + ["--no-browser"] * no_browser)


def copy_course(folder: Path) -> list[Path]:
    """The course's notebooks in `folder`. Those that are there already stay as they are."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(
            f"Cannot make the folder {folder}: {error.strerror}. Name another."
        ) from None
    course = sorted(bundled("notebooks").glob("*.ipynb"))
    for source in course:
        target, content = folder / source.name, source.read_bytes()
        if not target.exists():
            write_whole(target, content)
        elif target.read_bytes() != content:
            print(f"Kept your {target}. Move it away to get a fresh copy.")
    return [folder / source.name for source in course]
