def share(history, rate=0.01):
    estimate, _ = history.surveys[max(history.surveys)]
    return rate * estimate
