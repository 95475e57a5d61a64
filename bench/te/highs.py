"""Times HiGHS on a sample of failures, with the code of teref.py.

usage: highs.py FOLDER_OF_TEREF GRAPH DEMANDS SAMPLE
Prints the CPU seconds of each solve. Run alone, teref.py would also minimise
the utilisation, which takes far longer than the sample.
"""
import sys


def main(folder: str, graph: str, demands: str, sample: str) -> None:
    sys.dont_write_bytecode = True
    sys.path.insert(0, folder)
    import teref

    links, matrix = teref.read(graph, demands)
    pairs = teref.failures(links)
    count = min(int(sample), len(pairs))
    for i in range(count):
        print(teref.evaluate(links, matrix, pairs[i * len(pairs) // count])["cpu"])


if __name__ == "__main__":
    main(*sys.argv[1:])
