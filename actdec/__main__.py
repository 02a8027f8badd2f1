"""`python -m actdec` is the `actdec` command."""

from actdec.cli.main import launch

launch()
