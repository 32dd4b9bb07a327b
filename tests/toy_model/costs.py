def seconds(point):
    return 1e-4


def caution(point):
    return None


def batch_size(point):
    return point.replicates


def working_bytes(point):
    return 1000


def extra_result_bytes(point):
    return 0
