"""Workbooks as a user handles them."""

import shutil
import subprocess

import pytest


def yellow(sheet):
    cells = [cell for row in sheet.iter_rows() for cell in row]
    return [cell for cell in cells if cell.fill.fgColor.rgb == "FFFFF9DB"]


def resaved(scratch, *paths):
    """Open workbooks in LibreOffice, and save them again under ``scratch``."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    profile, folder = f"-env:UserInstallation={(scratch / 'profile').as_uri()}", scratch / "out"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
    return [folder / path.name for path in paths]
