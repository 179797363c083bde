"""What estimators and tests return, apart from models: estimates, tables, test results."""
