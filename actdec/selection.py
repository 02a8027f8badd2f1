"""Feature selectors that work in a scikit-learn Pipeline. Public."""

from actdec.assessment.selectors import FESCOM, ILFS, MRMR, WCVFS, ForwardSelector, MaxMinPair

__all__ = ["FESCOM", "ILFS", "MRMR", "WCVFS", "ForwardSelector", "MaxMinPair"]
