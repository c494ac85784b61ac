"""The tables of docs/planner.md, read off the planner. Run this file to print them."""

from math import factorial

from colorsum.evaluate.ordered.amplitudes import OrderedAmplitudes
from colorsum.evaluate.ordered.orderings import adjoint_labels, trace_labels
from colorsum.evaluate.ordered.patterns import OPEN
from colorsum.evaluate.ordered.plan import Planner
from colorsum.evaluate.process import Process
from colorsum.evaluate.process.helicities import NOTHING_SHARED
from colorsum.tables.color.permutations import all_permutations, insertion_rank

LETTERS, ENDS = "abc", "HT"


def table(header, rows):
    first, *others = (f"| {' | '.join(map(str, line))} |\n" for line in [header, *rows])
    return first + "|---" * len(header) + "|\n" + "".join(others)


class Example:
    def __init__(self, process):
        parsed = Process.parse(process)
        labels = trace_labels if parsed.quark_line_count else adjoint_labels
        rules = OrderedAmplitudes(parsed, labels(parsed)).rules(NOTHING_SHARED)
        # On one lane, offsets count two doubles for each complex number.
        self.planner = Planner(rules, False, factorial(rules.skeleton.gluons), 1)
        self.instructions = self.planner.plan().instructions
        self.currents = {
            start + self.planner.stored.current_size * number: self.text(
                pattern, [LETTERS[s] for s in word]
            )
            for pattern, start in self.planner.stored.starts.items()
            for number, word in enumerate(self.planner.alphabet.words(pattern.gluons))
        }

    def text(self, pattern, letters=None):
        """A current as it stands in color order, from its open head to its open tail."""
        letters = iter(letters or "*" * pattern.gluons)
        chains = [
            (head, "".join(next(letters) for _ in range(gluons)), tail)
            for head, gluons, tail in pattern.chains
        ]
        chains.sort(key=lambda chain: chain[0] != OPEN)
        name = {OPEN: ""} | dict(enumerate(ENDS))
        text = "".join(name[head] + word + name[tail] for head, word, tail in chains)
        if not pattern.members & self.planner.rules.skeleton.boson:
            return text
        return "V" + text if text.endswith("T") else text + "V"

    def current(self, doubles):
        return self.currents[doubles // 2]

    def meetings(self):
        rows = [
            [
                f"`{self.text(long)}`",
                ", ".join({f"`{self.text(s.left)}` `{self.text(s.right)}`": 0 for s in splits}),
                ", ".join(f"`{self.text(short)}`" for short in shorts),
            ]
            for long, splits, shorts in self.planner.meetings
        ]
        return table(["long pattern", "its splits", "short pattern"], rows)

    def stored(self):
        words = {}
        for pattern, start in self.planner.stored.starts.items():
            count = self.planner.alphabet.count(pattern.gluons)
            words[self.text(pattern)] = [
                self.currents[start + self.planner.stored.current_size * n] for n in range(count)
            ]
        rows = [[f"`{pattern}`", f"`{' '.join(spelled)}`"] for pattern, spelled in words.items()]
        return table(["short pattern", "stored currents"], rows)

    def places(self):
        words = all_permutations(self.planner.alphabet.degree)
        by_place = words[insertion_rank(words).argsort()]
        texts = [f"`{''.join(LETTERS[letter] for letter in word)}`" for word in by_place]
        return table(["place", *range(len(words))], [["word", *texts]])

    def tasks(self):
        rows = [
            [number, self.long_words(task), self.partners(task)]
            for number, task in enumerate(self.instructions.tasks)
        ]
        return table(["task", "long words: joins, offset", "partners: current, offset"], rows)

    def long_words(self, task):
        texts, splits = [], int(self.instructions.recipes[task["recipe"]]["joins"])
        joins = self.instructions.joins[task["first_join"] :]
        for number, word in enumerate(
            self.instructions.long_words[task["first_word"] : task["end_word"]]
        ):
            of_current = joins[number * splits : (number + 1) * splits].tolist()
            joined = " + ".join(f"`{self.current(x)}` `{self.current(y)}`" for x, y in of_current)
            texts.append(f"{joined} {offsets(word)}")
        return "; ".join(texts)

    def partners(self, task):
        of_task = self.instructions.partners[task["first_partner"] : task["end_partner"]]
        return "; ".join(f"`{self.current(each['current'])}` {offsets(each)}" for each in of_task)


def offsets(record):
    offset, mirror = record["offset"] // 2, record["mirror"] // 2
    return f"{offset}" if mirror == offset else f"{offset} (mirror {mirror})"


def all_tables():
    gluons, line = Example("g g > g g g"), Example("u u~ > g g")
    return [
        gluons.meetings(),
        gluons.stored(),
        gluons.places(),
        gluons.tasks(),
        line.meetings(),
        line.tasks(),
        Example("u d~ > e+ ve g g").meetings(),
    ]


if __name__ == "__main__":
    print(*all_tables(), sep="\n")
