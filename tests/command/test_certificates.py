"""dist on very symmetric graphs, and distance as a guide."""
import pytest

PARTS = """
(rule begin [] (create (node :Hub) (node :Part)))
(rule double [] (read (node :Part)) (create (node :Part)))
(rule grow-arm [] (read (node hub:Hub) (node p:Part)) (create (node tip:Tip) (edge :e hub p) (edge :e p tip)))
(rule mark [] (read (node p:Part)) (set p {:marked true}))
(rule pluck [] (read (node p:Part) (node tip:Tip) (edge e:e p tip)) (delete e tip))
(def star (-> (newgrape) begin (->n* 14 double*) grow-arm* cut))
"""

PUZZLE = """
(rule begin [] (create (node :Cursor {:at 0})))
(rule lay [number]
  (read (node cursor:Cursor))
  (set cursor {:at "cursor.at + 1"})
  (create (node cell:Cell {:at "cursor.at"}) (node tile:Tile {:number "&number"}) (edge :on tile cell)))
(rule join []
  (read (node a:Cell) (node b:Cell) (condition "abs(a.at / 4 - b.at / 4) + abs(a.at % 4 - b.at % 4) = 1"))
  (create (edge :beside a b)))
(defn row [g a b c d] (-> g (lay a) (lay b) (lay c) (lay d)))
(rule slide []
  (read :iso (node gap:Tile {:number 0}) (node hole:Cell) (node cell:Cell) (node tile:Tile)
        (edge g:on gap hole) (edge :beside hole cell) (edge t:on tile cell))
  (delete g t)
  (create (edge :on gap cell) (edge :on tile hole)))
(constraint solved! []
  (NAC (node tile:Tile) (node cell:Cell) (edge :on tile cell) (condition "tile.number <> cell.at")))
(def goal (-> (newgrape) begin (row 0 1 2 3) (row 4 5 6 7) (row 8 9 10 11) (row 12 13 14 15) join*))
;; The gap has gone round the rim twice: 24 moves.
(-> (newgrape) begin (row 0 3 7 11) (row 2 5 6 15) (row 1 9 10 14) (row 4 8 12 13) join* cut
    (->*? solved! slide dist (select 20 (- (distance goal)))))
"""


@pytest.mark.parametrize("rule, derived", [("mark", 2 * 16384), ("pluck", 2 * 16384 - 1)])
def test_a_match_in_each_of_many_interchangeable_parts(pergola, rule, derived):
    [result] = pergola.run(f"{PARTS} (-> star {rule} dist {rule} dist)")
    assert (result["steps"], result["derived"]) == ([1, 1, 1], derived)


def test_distance_guides_a_beam_through_the_fifteen_puzzle(pergola):
    [result] = pergola.run(PUZZLE, "--max-graphs", 20000)
    assert result["graphs"] == 1
    assert len(result["steps"]) == 25


def test_distance_names_its_limit(pergola):
    program = f"{PARTS} (-> star (|| mark<1 pluck<1) (select 1 (distance (newgrape))))"
    done = pergola("run", "-", stdin=program, status=1)
    assert "distance compares graphs of at most 2000 nodes, but this graph has 32769" in done.stderr
