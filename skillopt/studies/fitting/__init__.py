"""The estimators behind `fit`."""
