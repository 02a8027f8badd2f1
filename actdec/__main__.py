"""`python -m actdec` is the `actdec` command."""

from actdec.decoder.cli.main import launch

launch()
