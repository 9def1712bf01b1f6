import argparse
import os
from pathlib import Path

from keycomp import database
from keycomp.cli.startup import exit_when_told, keep_files_private, load_django, warn_of_other_key
from keycomp.errors import UsageError
from keycomp.files import private_file


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the ZIP file to write")
    parser.add_argument("--replace", action="store_true", help="overwrite FILE if it is there")


def run(args: argparse.Namespace) -> int:
    keep_files_private()
    load_django()
    from keycomp.backup.archive import Backup
    from keycomp.backup.saving import save

    exit_when_told(status=143)  # so that the unfinished file is removed
    try:
        if os.path.lexists(args.file) and not (args.replace and args.file.is_file()):
            raise FileExistsError
        with private_file(args.file, replace=args.replace) as file, database.explained():
            manifest = save(file)
            Backup(file, "The file just written")
    except FileExistsError as error:
        raise UsageError(
            f"{args.file} is there already; choose another name, or add --replace for a file."
        ) from error
    except OSError as error:
        raise UsageError(f"{args.file} cannot be written ({error.strerror}).") from error
    print(f"Saved {manifest.rows:,} rows and the secret key in {args.file}. Keep it confidential.")
    warn_of_other_key()
    return 0
