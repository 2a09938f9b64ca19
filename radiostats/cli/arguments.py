"""The arguments that commands share."""

from pathlib import Path
from typing import Annotated

import typer

CampaignPath = Annotated[Path, typer.Argument(help="A campaign.toml, or its folder.")]
OutFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where the results go. Default: processed, beside the campaign file."),
]
