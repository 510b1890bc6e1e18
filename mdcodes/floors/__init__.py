"""Error rates below the reach of plain simulation. The method is in docs/floors.md."""
