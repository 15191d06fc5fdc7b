; A workshop has a saw, a drill and a paint booth, each of which handles one piece at a time.
; Three pieces must visit them in these orders, for so many hours:
;
;     table:  saw 3,    drill 2,  paint 2
;     chair:  saw 2,    paint 1,  drill 4
;     shelf:  drill 4,  paint 3
;
; How soon can everything be finished? Every constraint bounds the difference of two times.
(set-option :produce-models true)
(set-logic QF_IDL)

; When the shop opens and closes, and when each step starts.
(declare-const open Int)
(declare-const close Int)
(declare-const table-saw Int)
(declare-const table-drill Int)
(declare-const table-paint Int)
(declare-const chair-saw Int)
(declare-const chair-paint Int)
(declare-const chair-drill Int)
(declare-const shelf-drill Int)
(declare-const shelf-paint Int)

; The step that starts at `a` and lasts `hours` is over by `b`.
(define-fun before ((a Int) (hours Int) (b Int)) Bool
  (>= (- b a) hours))

(define-fun apart ((a Int) (a-hours Int) (b Int) (b-hours Int)) Bool
  (or (before a a-hours b) (before b b-hours a)))

; Each piece takes its steps in order.
(assert (and (before open 0 table-saw) (before table-saw 3 table-drill)
             (before table-drill 2 table-paint) (before table-paint 2 close)))
(assert (and (before open 0 chair-saw) (before chair-saw 2 chair-paint)
             (before chair-paint 1 chair-drill) (before chair-drill 4 close)))
(assert (and (before open 0 shelf-drill) (before shelf-drill 4 shelf-paint)
             (before shelf-paint 3 close)))

; Steps on one machine do not overlap.
(assert (apart table-saw 3 chair-saw 2))
(assert (and (apart table-drill 2 chair-drill 4) (apart table-drill 2 shelf-drill 4)
             (apart chair-drill 4 shelf-drill 4)))
(assert (and (apart table-paint 2 chair-paint 1) (apart table-paint 2 shelf-paint 3)
             (apart chair-paint 1 shelf-paint 3)))

; Ten hours are too few (unsat), although no machine has more than ten hours of work.
(push 1)
(assert (<= (- close open) 10))
(check-sat)
(pop 1)

; Eleven are enough (sat), so that is the optimum.
(assert (<= (- close open) 11))
(check-sat)
(get-value ((- close open)))
