"""Linear classifiers of single trials, shared by the thesis's SVM and the Kalman paper's LDA."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nirspeak.model.arrays import Floats
from nirspeak.model.schedule import REST

MOST_FEATURES = 400  # beyond this, LDA's covariance would grow with the square of a dense cap


def support_vector_machine() -> Any:
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    return make_pipeline(StandardScaler(), SVC(kernel="linear"))


def shrinkage_lda(features: int) -> Any:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.feature_selection import SelectKBest
    from sklearn.pipeline import make_pipeline

    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    return make_pipeline(SelectKBest(k=MOST_FEATURES), lda) if features > MOST_FEATURES else lda


def task_score(classifier: Any, features: Floats, task: str) -> float:
    """How far one trial's features favour the task: over rest, if that is a class. Rest itself scores 0."""
    classes = list(classifier.classes_)
    decision = np.ravel(classifier.decision_function(features[None]))
    decision = np.array([-decision[0], decision[0]]) / 2 if len(classes) == 2 else decision
    reference = decision[classes.index(REST)] if REST in classes else decision.mean()
    return 0.0 if task == REST else float(decision[classes.index(task)] - reference)


def chronological_accuracy(features: Floats, labels: Sequence[str], folds: int = 10) -> float:
    """LDA's accuracy on trials that it was not fitted to, with each class cut into folds in time order."""
    from sklearn.model_selection import StratifiedKFold, cross_val_predict

    fewest = int(np.unique(labels, return_counts=True)[1].min())
    if fewest < 3:
        return float("nan")
    split = StratifiedKFold(min(folds, fewest))
    predicted = cross_val_predict(shrinkage_lda(features.shape[1]), features, np.array(labels), cv=split)
    return float(np.mean(predicted == np.array(labels)))
