"""What laboratories report: submissions with their results, readings and budgets."""
