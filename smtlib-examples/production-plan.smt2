; A bakery plans a morning: how many trays of bread, rolls and cake should it bake?
; Profit comes first. Among the most profitable plans, it would like to please its regulars.
(set-logic QF_LIA)
(declare-const bread Int)
(declare-const rolls Int)
(declare-const cake Int)
(assert (and (>= bread 0) (>= rolls 0) (>= cake 0)))

; Kilograms of flour, and minutes in the oven.
(assert (<= (+ (* 4 bread) (* 2 rolls) cake) 40))
(assert (<= (+ (* 30 bread) (* 15 rolls) (* 45 cake)) 450))

(define-fun profit () Int (+ (* 12 bread) (* 6 rolls) (* 10 cake)))
(maximize profit)

(assert-soft (>= bread 6) :weight 3 :id complaints)
(assert-soft (>= rolls 6) :weight 2 :id complaints)
(assert-soft (>= cake 5) :weight 1 :id complaints)

(check-sat)
(get-objectives)
(get-value (bread rolls cake))
