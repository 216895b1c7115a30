;; gorilla-repl.fileformat = 1

;; **
;;; # A worksheet as GrapeVine's notebook saves it
;;; Prose and old results are comments, even with "quotes" and (brackets in them.
;; **

;; @@
(ns orchard
  (:require [grape.core :refer :all]))
;; @@
;; =>
;;; {"type":"html","content":"<span class='clj-nil'>nil</span>","value":"nil"}
;; <=

;; @@
(list
 (rule plant-tree [kind]
       (create (node :Tree {:kind "'&kind'" :height "1"})))

 (rule bear []
       (read :iso
             (node t:Tree)
             (NAC 1 (node f:Fruit) (edge :has t f)))
       (create (node f:Fruit) (edge :has t f)))

 (rule fell []
       (read (node t:Tree))
       (delete t))

 (constraint fruit-on->tree! [kind]
             (node t:Tree {:kind "'&kind'"}) (node f:Fruit) (edge :has t f))

 (query fruit? [] (node f:Fruit)))
;; @@

;; @@
(expect {:graphs 1} (-> (newgrape) (plant-tree "pear") bear view))
(expect {:graphs 0} (bear _))
;; @@

;; A tree goes with its edges: the default here is SPO.
(expect {:rows 1} (-> (newgrape) (plant-tree "pear") bear fell fruit? viewquery))

(def orchard (-> (newgrape) (plant-tree "pear") (plant-tree "plum")))
(schema no-plums [(enforce plumless (fruit-on->tree!- "plum"))
                  (nodelabels [Tree Fruit])
                  (to-one single-fruit has)])
(expect {:graphs 1} (-> orchard no-plums bear))
(expect {:value [["(fruit-on->tree!- \"plum\")" "(nodelabels [Tree Fruit])" "single-fruit"]]} (schema-list _))
(expect {:graphs 1} (-> _ no-plums-drop bear single-fruit))
(expect {:graphs 1} (-> orchard bear plumless))

(defn ripen []
  (->*? orchard (fruit-on->tree! "plum") bear))

(time
 (do (println "ripe:" (count (ripen)))
     (commit (first (ripen)) "ripe" :replace)))
(expect {:value 3} (-> (grape "ripe") traces steps count))
(-> _ traces steps viewsteps)
(-> _ history view)
(bear-show)
(uncommit "ripe")
(rollback)

;; A rule that is declared again is the new one from here on, but `ripen` keeps the old.
(rule bear [] (read (node t:Tree {:height "2"})))
(expect {:graphs 0} (bear orchard))
(expect {:graphs 1} (ripen))
