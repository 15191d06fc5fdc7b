; A tank holds 10 litres and starts with 4. Each minute a pump, if it is on, adds 2.5 litres,
; while up to 1 litre drains away. The controller reacts a minute late: it runs the pump if the
; level was below 7 litres a minute ago. Can the tank overflow?
;
; Bounded model checking unrolls the system one step at a time, and asks at each depth whether a
; bad state can be reached.
(set-option :produce-models true)
(set-logic QF_LRA)

(define-fun step ((level Real) (pump Bool) (next-level Real) (next-pump Bool)) Bool
  (let ((filled (+ level (ite pump 2.5 0.0))))
    (and (<= (- filled 1.0) next-level filled)
         (= next-pump (< level 7.0)))))

(define-fun overflows ((level Real)) Bool (> level 10.0))

(declare-const level0 Real)
(declare-const pump0 Bool)
(assert (and (= level0 4.0) (not pump0)))

; One minute: safe (unsat).
(declare-const level1 Real)
(declare-const pump1 Bool)
(assert (step level0 pump0 level1 pump1))
(push 1)
(assert (overflows level1))
(check-sat)
(pop 1)

; Two minutes: safe.
(declare-const level2 Real)
(declare-const pump2 Bool)
(assert (step level1 pump1 level2 pump2))
(push 1)
(assert (overflows level2))
(check-sat)
(pop 1)

; Three minutes: safe.
(declare-const level3 Real)
(declare-const pump3 Bool)
(assert (step level2 pump2 level3 pump3))
(push 1)
(assert (overflows level3))
(check-sat)
(pop 1)

; Four minutes: the tank can overflow (sat), with the pump on in the last three.
(declare-const level4 Real)
(declare-const pump4 Bool)
(assert (step level3 pump3 level4 pump4))
(assert (overflows level4))
(check-sat)
(get-value ((and pump1 pump2 pump3)))
