from evaluation.models.evaluation import Evaluation
from evaluation.models.job import Job
from evaluation.models.setup import Correlation, Exclusion, Link

__all__ = ["Correlation", "Evaluation", "Exclusion", "Job", "Link"]
