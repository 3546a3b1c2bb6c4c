"""Prints the verdict on each scan of a file, a folder or a recording."""
import argparse
import signal
import sys

import degen


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m degen", description=__doc__)
    parser.add_argument("path")
    parser.add_argument("--topic", help="a recording's LiDAR topic, where it has several")
    arguments = parser.parse_args()
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # A pipe into `head` ends quietly.
    analyzer = degen.Analyzer()
    try:
        run = degen.Run(arguments.path, topic=arguments.topic)
        for sweep in run:
            report = degen.analyze_2d(sweep.points[:, :2]) if run.is_planar else analyzer.analyze(sweep.points)
            print(sweep.name, *str(report).splitlines(), sep="\n  ")
    except degen.ReadError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
