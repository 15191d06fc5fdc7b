; The front has one point, so the second check says unsat, though it binds a variable of its own.
(set-option :opt.priority pareto)
(declare-const x Int)
(declare-const y Int)
(assert (and (<= x 1) (<= y 1)))
(maximize x)
(maximize y)
(check-sat-assuming ((exists ((k Int)) (< k x))))
(check-sat-assuming ((exists ((k Int)) (< k x))))
