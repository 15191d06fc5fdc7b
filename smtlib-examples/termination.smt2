; Does this loop always stop?
;
;     while x >= y and y >= 0:
;         if random(): x = x - 1
;         else:        y = y + 2
;
; It does if it has a ranking function: a quantity that is never negative inside the loop and
; that every iteration decreases. To prove such a claim, ask for a counterexample and get unsat.
(set-option :produce-models true)
(set-logic QF_LIA)

; The state before an iteration, and after it.
(declare-const x Int)
(declare-const y Int)
(declare-const next-x Int)
(declare-const next-y Int)

(assert (>= x y 0))
(assert (or (and (= next-x (- x 1)) (= next-y y))
            (and (= next-x x) (= next-y (+ y 2)))))

(define-fun ranks ((before Int) (after Int)) Bool
  (and (>= before 0) (< after before)))

; A first guess, x, fails (sat): the second branch leaves it as it was.
(push 1)
(assert (not (ranks x next-x)))
(check-sat)
(get-value ((- next-x x)))
(pop 1)

; The gap x - y has no counterexample (unsat), so the loop terminates.
(assert (not (ranks (- x y) (- next-x next-y))))
(check-sat)
