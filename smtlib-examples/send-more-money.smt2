; Give each letter its own digit so that the sum is right:
;
;       S E N D
;     + M O R E
;     ---------
;     M O N E Y
(set-option :produce-models true)
(set-logic QF_LIA)

(declare-const S Int)
(declare-const E Int)
(declare-const N Int)
(declare-const D Int)
(declare-const M Int)
(declare-const O Int)
(declare-const R Int)
(declare-const Y Int)

(define-fun digit ((d Int)) Bool (<= 0 d 9))
(assert (and (digit S) (digit E) (digit N) (digit D) (digit M) (digit O) (digit R) (digit Y)))
(assert (distinct S E N D M O R Y))

; No number starts with a zero.
(assert (and (> S 0) (> M 0)))

(define-fun SEND () Int (+ (* 1000 S) (* 100 E) (* 10 N) D))
(define-fun MORE () Int (+ (* 1000 M) (* 100 O) (* 10 R) E))
(define-fun MONEY () Int (+ (* 10000 M) (* 1000 O) (* 100 N) (* 10 E) Y))
(assert (= (+ SEND MORE) MONEY))

(check-sat)
(get-value (SEND))
(get-value (MORE))
(get-value (MONEY))

; There is no other solution (unsat).
(assert (not (and (= SEND 9567) (= MORE 1085))))
(check-sat)
