"""Work on the samples themselves: the choice of channels, filters, and derived channels."""
