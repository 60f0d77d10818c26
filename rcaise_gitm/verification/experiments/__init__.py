"""Fixed experiments with the model and the estimators, whose figures the manual quotes."""
