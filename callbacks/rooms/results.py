"""A class's results as CSV: counts for each question, and scores without who made them."""

import csv
import io
from collections import Counter

from callbacks.rooms.state import Room
from callbacks.rooms.views import counts
from sim.links.exports import as_text

COLUMNS = "kind", "name", "title", "round", "answer", "is_right", "score", "count"


def results_csv(room: Room) -> str:
    rows: list[dict[str, object]] = []
    for name, question in room.questions.items():
        for round_, tally in enumerate(counts(question), start=1):
            rows += [
                {"kind": "question", "name": name, "title": question.title, "round": round_, "answer": answer}
                | {"is_right": int(place == question.right), "count": tally[place]}
                for place, answer in enumerate(question.answers)
                if any(tally)
            ]
    for name, contest in room.contests.items():
        scores = Counter(round(each.score, 1) for each in contest.attempts.values())
        rows += [
            {"kind": "challenge", "name": name, "score": s, "count": scores[s]} for s in sorted(scores, reverse=True)
        ]
    for strategy, score in room.network.scores.items() if room.network else ():
        rows.append({"kind": "network", "name": "vaccines", "answer": strategy, "score": round(score, 1)})
    writer = csv.DictWriter(text := io.StringIO(), COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {key: as_text(cell) if isinstance(cell, str) else cell for key, cell in row.items()} for row in rows
    )
    return text.getvalue()
