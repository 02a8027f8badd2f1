"""What recipes import. Public: docs/toolkit.md describes each name."""
