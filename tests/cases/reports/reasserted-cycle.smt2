; an equivalence that was simplified away comes back, and must not become a cyclic definition
(declare-const p Bool)
(declare-const x Int)
(assert (= p (and p (<= x 10))))
(assert (<= x 5))
(check-sat-assuming ((<= x 7)))
(assert (= p (and p (<= x 10))))
(check-sat)
(get-value ((=> p (<= x 5))))
