"""Questions that take many trainings to answer: cross-validation, tuning and ablation."""
